"""Word: the file is one document. Its notes, comments, headers and footers follow its body."""

import posixpath
import re
from collections.abc import Iterator

from lsi.errors import InputError
from lsi.sources.formats.ooxml import chunks
from lsi.sources.formats.ooxml.assembly import assemble
from lsi.sources.formats.ooxml.nesting import Nesting
from lsi.sources.formats.ooxml.paragraphs import Paragraph, PartReader
from lsi.sources.formats.ooxml.parts import Parts
from lsi.sources.formats.ooxml.properties import read_properties
from lsi.sources.formats.ooxml.styles import Styles
from lsi.sources.formats.package import ZIP_MAGIC, Package
from lsi.sources.outcomes import Item


def read(package: Package, nesting: Nesting) -> Iterator[Item]:
    parts = Parts(package, nesting)
    paragraphs = _WordFile(parts).paragraphs()
    stated = read_properties(parts)
    first_in_style = {each.style: each.text for each in reversed(paragraphs)}
    # The stated title often comes from a template, so one that is shown goes first.
    title = first_in_style.get("title") or stated.title or first_in_style.get("heading1", "")
    yield from assemble(parts, [paragraphs], title, stated)


class _WordFile:
    def __init__(self, parts: Parts) -> None:
        self._parts = parts
        self._main, self._root = parts.main("document")
        style_parts = self._parts_of_kind("styles")
        self._styles = Styles(parts.take_xml(style_parts[0]) if style_parts else None)

    def paragraphs(self) -> list[Paragraph]:
        body = list(self._reader(self._main).paragraphs(self._root))
        notes = self._texts("footnotes", "endnotes", "comments")
        # Each section may have its own copy, and others for its first and even pages.
        margins = dict.fromkeys(self._texts("header", "footer"))
        return body + [Paragraph(text) for text in (*notes, *margins)]

    def _texts(self, *kinds: str) -> Iterator[str]:
        for kind in kinds:
            for name in self._parts_of_kind(kind):
                yield from (paragraph.text for paragraph in self._reader(name).whole())

    def _parts_of_kind(self, kind: str) -> list[str]:
        stem = re.escape(posixpath.join(posixpath.dirname(self._main), kind))
        return self._parts.related(self._main, kind) or self._parts.named(rf"{stem}\d*\.xml")

    def _reader(self, name: str) -> PartReader:
        return PartReader(self._parts, name, self._styles, self._chunk)

    def _chunk(self, name: str) -> list[Paragraph]:
        data = self._parts.take_bytes(name)
        if not data:
            return []
        try:
            if data.startswith(ZIP_MAGIC):
                return self._inner_document(Package(chunks.as_file(name, data)))
            if (body := chunks.word_xml(data)) is not None:
                return list(PartReader(self._parts, name, self._styles).paragraphs(body))
            return chunks.read_chunk(name, data, self._parts.nesting.options)
        except InputError as error:
            self._parts.note_lost(name, str(error))
            return []

    def _inner_document(self, package: Package) -> list[Paragraph]:
        parts = Parts(package, self._parts.nesting)
        with parts.nesting.inside(package):
            paragraphs = _WordFile(parts).paragraphs()
        self._parts.add_losses_of(parts)
        return paragraphs
