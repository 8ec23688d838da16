"""HTML pages."""

from lsi.sources.formats.html.reader import declared_encoding, read, recognises

__all__ = ["declared_encoding", "read", "recognises"]
