"""PDF, read by PDFium."""

from lsi.sources.formats.pdf.reader import read, recognises

__all__ = ["read", "recognises"]
