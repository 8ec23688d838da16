"""Cutting a long text into passages, each of which becomes a column of the matrix."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence

from lsi.records import Heading

# A passage has about the length of an abstract, which is what the weighting is known to suit.
_SHORTEST, _IDEAL, _LONGEST = 600, 1200, 1800
# Places to cut, best first: between paragraphs, sentences, lines and words.
_BREAKS = [re.compile(p) for p in (r"\n[ \t]*\n", r"[.!?]\s|[。！？।]", r"\n", r"[\s，、]")]

Span = tuple[int, int]


def passages(text: str, headings: Sequence[Heading] = ()) -> list[Span]:
    """Spans that cover ``text``. None crosses a form feed, so each lies on one page."""
    spans: list[Span] = []
    section_starts = _section_starts(text, headings)
    for page in re.finditer(r"[^\f]+", text):
        start, end = page.span()
        inside = slice(bisect_right(section_starts, start), bisect_left(section_starts, end))
        for stop in [*section_starts[inside], end]:
            while stop - start > _LONGEST:
                cut = _cut(text, start, stop)
                spans.append((start, cut))
                start = cut
            spans.append((start, stop))
            start = stop
    return spans if spans and spans[0][0] == 0 else [(0, 0), *spans]  # The first holds the title.


def sections(spans: Sequence[Span], headings: Sequence[Heading]) -> Iterator[list[Heading]]:
    """For each of these ascending spans, the headings above it or in it, outermost first."""
    above: list[Heading] = []
    waiting = list(reversed(headings))
    for _, end in spans:
        while waiting and waiting[-1].start < end:
            heading = waiting.pop()
            above = [*(outer for outer in above if outer.level < heading.level), heading]
        yield above


def _section_starts(text: str, headings: Sequence[Heading]) -> list[int]:
    """Where passages must begin. A heading with nothing below it joins the section that follows."""
    starts = []
    previous = Heading(0, 0, "")
    for heading in headings:
        between = text[previous.start : heading.start]
        if sum(map(str.isalnum, between[:_SHORTEST])) > sum(map(str.isalnum, previous.text)):
            starts.append(heading.start)
        previous = heading
    return starts


def _cut(text: str, start: int, end: int) -> int:
    window = start + _SHORTEST, min(start + _LONGEST, end - _SHORTEST)
    for pattern in _BREAKS:
        if places := [match.end() for match in pattern.finditer(text, *window)]:
            return min(places, key=lambda place: abs(place - start - _IDEAL))
    return start + _IDEAL
