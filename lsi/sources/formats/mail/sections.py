"""Stretches of text with their headings, from which the text of a message is put together."""

from collections.abc import Iterable
from typing import NamedTuple

from lsi.records import Heading

_GAP = "\n\n"
_DEEPEST_LEVEL = 6


class Section(NamedTuple):
    text: str
    headings: tuple[Heading, ...] = ()
    title: str = ""


def joined(sections: Iterable[Section]) -> Section:
    """One after another, under the first title that any of them has."""
    texts = []
    headings: list[Heading] = []
    title = ""
    length = 0
    for section in sections:
        title = title or section.title
        if section.text:
            texts.append(section.text)
            headings += [each._replace(start=each.start + length) for each in section.headings]
            length += len(section.text) + len(_GAP)
    return Section(_GAP.join(texts), tuple(headings), title)


def under_heading(name: str, section: Section) -> Section:
    below = tuple(
        each._replace(level=min(each.level + 1, _DEEPEST_LEVEL)) for each in section.headings
    )
    return joined([Section(name, (Heading(0, 1, name),)), Section(section.text, below)])
