"""The pieces of a document to one text, with each heading at its place in it."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from lsi.records import Heading

_DEEPEST_LEVEL = 6


class Section(NamedTuple):
    """A paragraph, a cell, a slide or a chapter. Its headings count from its own start."""

    text: str
    headings: Sequence[Heading] = ()
    title: str = ""


def paragraph(text: str, level: int = 0) -> Section:
    """With a level, the paragraph is a heading."""
    text = text.strip()
    return Section(text, [Heading(0, level, " ".join(text.split()))] if level and text else [])


def join(sections: Iterable[Section]) -> Section:
    """One after another, under the first title that any of them has."""
    sections = list(sections)
    title = next((section.title for section in sections if section.title), "")
    return _join((section for section in sections if section.text), "\n\n")._replace(title=title)


def under_heading(name: str, section: Section) -> Section:
    below = [each._replace(level=min(each.level + 1, _DEEPEST_LEVEL)) for each in section.headings]
    return join([paragraph(name, level=1), Section(section.text, below)])


def join_pages(pages: Iterable[Section]) -> Section:
    """An empty page keeps its form feed, so that the later ones keep their numbers."""
    return _join(pages, "\f")


def first_top_heading(section: Section) -> str:
    return next((heading.text for heading in section.headings if heading.level == 1), "")


def _join(sections: Iterable[Section], gap: str) -> Section:
    texts = []
    headings = []
    start = 0
    for section in sections:
        texts.append(section.text)
        headings += [each._replace(start=start + each.start) for each in section.headings]
        start += len(section.text) + len(gap)
    return Section(gap.join(texts), headings)
