"""An "alt chunk": a web page, RTF or plain text that Word shows as part of a document."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterator

from lsi.records import Document
from lsi.sources.encoding.decoding import TextFile, decode
from lsi.sources.formats import html, rtf, xml_tree
from lsi.sources.formats.ooxml.elements import Element
from lsi.sources.formats.ooxml.paragraphs import Paragraph
from lsi.sources.opening import ByteFile
from lsi.sources.options import ReadOptions
from lsi.sources.outcomes import Item

_WEB_ARCHIVE = re.compile(rb"\s*(?:[\w-]+:.*\n(?:[ \t].*\n)*){0,20}?mime-version:", re.IGNORECASE)
_WORD_XML = re.compile(rb"<(?:pkg:package|w:document|w:wordDocument)\b")
_HEAD_SIZE = 4096
_WORDS_CODE_PAGE = "cp1252"


def word_xml(data: bytes) -> Element | None:
    """The body of a chunk that is a Word document written as one XML file."""
    if not _WORD_XML.search(data[:_HEAD_SIZE]):
        return None
    return next(xml_tree.parse(data).iter("{*}body"), None)


def read_chunk(name: str, data: bytes, options: ReadOptions) -> list[Paragraph]:
    data = data.removeprefix(codecs.BOM_UTF8)
    if data.startswith(b"{\\rtf"):
        return _paragraphs(rtf.read(as_file(name, data), options))
    if _WEB_ARCHIVE.match(data[:_HEAD_SIZE]):
        return _paragraphs(_archived_pages(name, data, options))
    file = _decoded(name, data, html.declared_encoding(data[:_HEAD_SIZE]))
    is_page = name.endswith((".htm", ".html", ".xhtml")) or file.head.lstrip().startswith("<")
    if is_page:
        return _paragraphs(html.read(file, options))
    text = file.whole().strip()
    return [Paragraph(text)] if text else []


def as_file(name: str, data: bytes) -> ByteFile:
    return ByteFile(name, len(data), data[:_HEAD_SIZE], iter([data]))


def _archived_pages(name: str, data: bytes, options: ReadOptions) -> Iterator[Item]:
    # Python's mail package takes a while to load.
    from lsi.sources.formats.mail import mime

    for part in mime.parse(data.lstrip()).walk():
        if part.get_content_type() == "text/html" and (page := mime.content(part)):
            # As a page's own label, so that the same rules turn it into an encoding.
            stated = f"<meta charset={part.get_content_charset()}>".encode()
            encoding = html.declared_encoding(stated) or html.declared_encoding(page)
            yield from html.read(_decoded(name, page, encoding), options)


def _decoded(name: str, data: bytes, encoding: str | None) -> TextFile:
    return decode(as_file(name, data), lambda _: encoding or _WORDS_CODE_PAGE)


def _paragraphs(items: Iterator[Item]) -> list[Paragraph]:
    """A document's text, cut so that each heading is a paragraph."""
    paragraphs = []
    for document in (item for item in items if isinstance(item, Document)):
        text = document.text
        done = 0
        for heading in document.headings:
            if heading.start >= done and text.startswith(heading.text, heading.start):
                paragraphs.append(Paragraph(text[done : heading.start].strip()))
                paragraphs.append(Paragraph(heading.text, heading.level, f"heading{heading.level}"))
                done = heading.start + len(heading.text)
        paragraphs.append(Paragraph(text[done:].strip()))
    return [paragraph for paragraph in paragraphs if paragraph.text]
