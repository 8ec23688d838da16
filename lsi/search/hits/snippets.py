"""The stretch of a text that best shows why it was found."""

from collections.abc import Sequence
from typing import NamedTuple

from lsi.search.hits.highlights import Highlighter, Match

_WIDTH, _LEAD = 220, 50
_MAX_MATCHES = 200


class Snippet(NamedTuple):
    text: str
    highlights: tuple[tuple[int, int], ...]
    offset: int  # Of its first match in the whole text.


def snippet(text: str, matches: Sequence[Match]) -> Snippet:
    """About two lines of ``text``, placed to hold as many different terms as possible."""
    first = _richest(matches[:_MAX_MATCHES])
    start, end = _window(text, first)
    spans = _merged([match for match in matches if start <= match[0] < end])
    end = max([end, *(right for _, right in spans)])
    lead = "… " if start else ""
    tail = " …" if text[end:].strip() else ""
    window = text[start:end]
    shown = " ".join(window.split())

    def moved(at: int) -> int:
        """Where the character at ``at`` lands once white space is collapsed."""
        if shown == window:
            return len(lead) + at - start
        return len(lead) + len(" ".join(f"{text[start:at]}.".split())) - 1

    highlights = tuple([(moved(left), moved(right - 1) + 1) for left, right in spans])
    return Snippet(lead + shown + tail, highlights, first)


def with_tags(
    shown: Snippet, matches: Sequence[Match], tags: Sequence[str], highlighter: Highlighter
) -> Snippet:
    """A record's other cells are a tag. It follows if it matches what the text lacks, or is all."""
    in_text = {term for _, _, term in matches}
    telling = [t for t in tags if any(term not in in_text for *_, term in highlighter.matches(t))]
    if not (chosen := "\n".join(telling or (() if shown.text else tags[:1]))):
        return shown
    cells = snippet(chosen, highlighter.matches(chosen))
    before = f"{shown.text} \N{MIDDLE DOT} " if shown.text else ""
    moved = [(len(before) + start, len(before) + end) for start, end in cells.highlights]
    return Snippet(before + cells.text, (*shown.highlights, *moved), shown.offset)


def _window(text: str, first: int) -> tuple[int, int]:
    """A little before ``first``, and cut between words where that is possible."""
    start = max(0, min(first - _LEAD, len(text) - _WIDTH))
    end = start + _WIDTH
    if start:
        start = text.find(" ", start, first) + 1 or start
    if end < len(text):
        end = max(text.rfind(" ", end - 30, end), text.rfind("\n", end - 30, end), 0) or end
    return start, end


def _merged(matches: Sequence[Match]) -> list[tuple[int, int]]:
    """A whole and its parts, or overlapping pairs of characters, become one span."""
    spans: list[tuple[int, int]] = []
    last_end = 0
    for start, end, _ in matches:
        if start < last_end:
            start, _ = spans.pop()
        last_end = max(last_end, end)
        spans.append((start, last_end))
    return spans


def _richest(matches: Sequence[Match]) -> int:
    """Where the stretch with the most different terms begins; the earliest of equals."""
    best = most = past = 0
    ends = [end for _, end, _ in matches]
    terms = [term for _, _, term in matches]
    for first, (start, _, _) in enumerate(matches):
        while past < len(matches) and ends[past] <= start + _WIDTH - _LEAD:
            past += 1
        if past - first > most and (variety := len(set(terms[first:past]))) > most:
            best, most = start, variety
    return best
