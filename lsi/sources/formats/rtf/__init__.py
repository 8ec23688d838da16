"""Rich Text Format: its tokens, their code pages, and the paragraphs that they make."""

from lsi.sources.formats.rtf.reader import read, recognises

__all__ = ["read", "recognises"]
