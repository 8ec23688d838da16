"""Paragraphs to the document of a Word or PowerPoint file."""

from collections.abc import Iterator
from typing import Literal

from lsi.records import Heading
from lsi.sources.formats.ooxml.paragraphs import Paragraph
from lsi.sources.formats.ooxml.parts import Parts
from lsi.sources.formats.ooxml.properties import Properties
from lsi.sources.formats.whole_file import from_file
from lsi.sources.outcomes import Empty, Item

_GAP = "\n\n"


def assemble(
    parts: Parts,
    pages: list[list[Paragraph]],
    title: str,
    stated: Properties,
    unit: Literal["", "page"] = "",
) -> Iterator[Item]:
    texts = []
    headings: list[Heading] = []
    start = 0
    for page in pages:
        headings += _headings(page, start)
        texts.append(_GAP.join(paragraph.text for paragraph in page))
        start += len(texts[-1]) + len("\f")
    path = parts.package.path
    text = "\f".join(texts)
    item = from_file(path, text, title, stated.metadata, unit, tags=stated.tags, headings=headings)
    if isinstance(item, Empty) and parts.named(r"(?:.*/)?media/.+"):
        item = Empty(path, "has pictures but no text: add any text that they show with OCR")
    yield from parts.notices()
    yield item


def _headings(paragraphs: list[Paragraph], start: int) -> Iterator[Heading]:
    for paragraph in paragraphs:
        if paragraph.level:
            yield Heading(start, paragraph.level, " ".join(paragraph.text.split()))
        start += len(paragraph.text) + len(_GAP)
