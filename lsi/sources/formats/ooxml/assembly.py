"""Paragraphs to the document of a Word or PowerPoint file."""

from collections.abc import Iterator
from typing import Literal

from lsi.sources.formats import sections
from lsi.sources.formats.ooxml.paragraphs import Paragraph
from lsi.sources.formats.ooxml.parts import Parts
from lsi.sources.formats.ooxml.properties import Properties
from lsi.sources.formats.whole_file import from_file
from lsi.sources.outcomes import Empty, Item


def assemble(
    parts: Parts,
    pages: list[list[Paragraph]],
    title: str,
    stated: Properties,
    unit: Literal["", "page"] = "",
) -> Iterator[Item]:
    path = parts.package.path
    text, headings, _ = sections.join_pages(
        sections.join(sections.paragraph(each.text, each.level) for each in page) for page in pages
    )
    item = from_file(path, text, title, stated.metadata, unit, tags=stated.tags, headings=headings)
    if isinstance(item, Empty) and parts.named(r"(?:.*/)?media/.+"):
        item = Empty(path, "has pictures but no text: add any text that they show with OCR")
    yield from parts.notices()
    yield item
