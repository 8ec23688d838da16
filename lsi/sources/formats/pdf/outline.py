"""A PDF's outline, as headings in its text."""

import re
from collections.abc import Iterable, Sequence
from itertools import accumulate
from operator import attrgetter
from typing import NamedTuple

from lsi.records import Heading

# An outline and its page often differ in whether they number a section.
_NUMBER = re.compile(r"^[\d.]+ ")
_ONLY_A_NUMBER = re.compile(r"\s*(?:(?:\w+ )?(?:\d+|[A-Z]|[IVX]+)(?:\.\d+)*[.:)]?\s*)?")


class Bookmark(NamedTuple):
    """An entry of the outline. Pages count from 0, and levels from 1."""

    page: int
    level: int
    text: str


def place(outline: Iterable[Bookmark], pages: Sequence[str]) -> list[Heading]:
    """The headings, in the text that has one character between each page and the next."""
    page_starts = [0, *accumulate(len(page) + 1 for page in pages)]
    searched: dict[int, int] = {}  # By page. Two sections of one page may have the same name.
    headings = []
    for page, level, text in outline:
        found = _find(text, pages[page], searched.get(page, 0)) or _find(text, pages[page], 0)
        start = 0
        if found:
            start = _line_start(found)
            searched[page] = found.end()
        headings.append(Heading(page_starts[page] + start, level, text))
    return sorted(headings, key=attrgetter("start"))


def _find(heading: str, page: str, start: int) -> re.Match[str] | None:
    """The words on a line of their own if they are, since a sentence may mention them first."""
    words = r"\s*".join(map(re.escape, _NUMBER.sub("", heading).split()))
    matches = list(re.compile(rf"(?<![^\W\d]){words}(?!\w)", re.IGNORECASE).finditer(page, start))
    return next(filter(_fills_line, matches), matches[0] if matches else None)


def _fills_line(found: re.Match[str]) -> bool:
    page = found.string
    before = page[_line_start(found) : found.start()]
    after = page[found.end() :].partition("\n")[0]
    return not after.strip() and _ONLY_A_NUMBER.fullmatch(before) is not None


def _line_start(found: re.Match[str]) -> int:
    return found.string.rfind("\n", 0, found.start()) + 1
