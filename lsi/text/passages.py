"""Cutting a long text into passages, each of which becomes a column of the matrix."""

import re

# A passage has about the length of an abstract, which is what the weighting is known to suit.
_SHORTEST, _IDEAL, _LONGEST = 600, 1200, 1800
# Places to cut, best first: between paragraphs, sentences, lines and words.
_BREAKS = [re.compile(p) for p in (r"\n[ \t]*\n", r"[.!?]\s|[。！？।]", r"\n", r"[\s，、]")]


def passages(text: str) -> list[tuple[int, int]]:
    """Spans that cover ``text``. None crosses a form feed, so each lies on one page."""
    spans: list[tuple[int, int]] = []
    for page in re.finditer(r"[^\f]+", text):
        start, end = page.span()
        while end - start > _LONGEST:
            spans.append((start, start := _cut(text, start, end)))
        spans.append((start, end))
    return spans if spans and not spans[0][0] else [(0, 0), *spans]  # The first holds the title.


def _cut(text: str, start: int, end: int) -> int:
    window = start + _SHORTEST, min(start + _LONGEST, end - _SHORTEST)
    for pattern in _BREAKS:
        if places := [match.end() for match in pattern.finditer(text, *window)]:
            return min(places, key=lambda place: abs(place - start - _IDEAL))
    return start + _IDEAL
