"""What is taken from a PDF, as plain values that need no PDFium."""

from typing import NamedTuple

from lsi.sources.formats.pdf.outline import Bookmark


class Field(NamedTuple):
    name: str
    value: str


class Page(NamedTuple):
    """``garbled`` is set if glyphs with no known meaning were left out of ``text``."""

    text: str
    fields: list[Field]
    comments: list[str]
    garbled: bool


class Contents(NamedTuple):
    """``is_xfa`` is set for a form that draws its own pages, in place of those in the file."""

    pages: list[Page]
    properties: dict[str, str]
    outline: list[Bookmark]
    is_xfa: bool
