"""A stretch of a document, as the headings and blocks of text that the page shows.

All cutting is done here, in code points. The page only hands positions back.
"""

import re
from itertools import pairwise
from typing import NamedTuple

from lsi.records import Heading
from lsi.search.hits.highlights import Highlighter
from lsi.search.hits.snippets import snippet
from lsi.server.responses import Answer
from lsi.text.passages import Span

# Laying out a whole book takes seconds, and would put the similar documents out of reach.
BEFORE, AFTER = 3000, 6000
LONGEST_STRETCH = 100_000
_LONGEST_PASSAGE = 2000
_LEEWAY = 1000  # How far a cut may move to fall between paragraphs, lines or words.
_MAX_OUTLINE = 500

_HEADING_LINE = re.compile(
    r"""
    [ \t]* (?:[#=]{1,6}[ \t]+)? (?P<words>[^\n\f]{1,300}) (?![^\n\f])
    (?: \n[ ]{0,3} (?P<rule>[-=~^]) (?P=rule)* [ \t\r]* (?![^\n\f]) )?
    """,
    re.VERBOSE,
)
_BLANK_LINES = re.compile(r"\A\s*\n")


class Excerpts(NamedTuple):
    text: str
    headings: tuple[Heading, ...]
    highlighter: Highlighter

    def passage(self, start: int, end: int) -> Span:
        """What to mark of a hit's span. That of a document which is not split is all of it."""
        end = min(end, len(self.text))
        start = min(start, end)
        if end - start <= _LONGEST_PASSAGE:
            return (0, 0) if end - start == len(self.text) else (start, end)
        text = self.text[start:end]
        if not (found := self.highlighter.matches(text)):
            return start, start
        shown = snippet(text, found)
        first = start + shown.offset
        return self._cut_before(first, leeway=200), self._cut_after(first + len(shown.text), 200)

    def around(self, passage: Span) -> Answer:
        """A short document comes whole."""
        start = min(passage[0] - BEFORE, len(self.text) - BEFORE - AFTER)
        end = max(passage[1] + AFTER, BEFORE + AFTER)
        return self._stretch(self._cut_before(start), self._cut_after(end), passage)

    def between(self, start: int, end: int) -> Answer:
        """For reading on: from ``start`` towards ``end``, which may lie before it."""
        start, end = min(start, len(self.text)), min(end, len(self.text))
        if end < start:
            return self._stretch(max(end, self._cut_before(start - LONGEST_STRETCH)), start)
        return self._stretch(start, min(end, self._cut_after(start + LONGEST_STRETCH)))

    def outline(self) -> list[Answer]:
        """Of very many headings, the deepest levels are left out."""
        kept = self.headings
        for level in sorted({heading.level for heading in kept}, reverse=True)[:-1]:
            if len(kept) > _MAX_OUTLINE:
                kept = tuple(heading for heading in kept if heading.level < level)
        return [heading._asdict() for heading in kept[:_MAX_OUTLINE]]

    def _stretch(self, start: int, end: int, passage: Span = (0, 0)) -> Answer:
        inside = [heading for heading in self.headings if start <= heading.start < end]
        edges = {start, end, *(heading.start for heading in inside)}
        if passage[0] < passage[1]:
            edges.update(passage)
        blocks = []
        waiting = inside[::-1]
        for left, right in pairwise(sorted(edges)):
            is_marked = passage[0] <= left < passage[1]
            place = {"start": left, "marked": is_marked}
            text = self.text[left:right]
            while waiting and waiting[-1].start == left:
                heading = waiting.pop()
                words, text = _without_heading(text, heading)
                blocks.append(place | self._block(words, max(heading.level, 1)))
            if text := _BLANK_LINES.sub("", text.replace("\f", "\n\n")).rstrip():
                blocks.append(place | self._block(text, level=0))
        return {"start": start, "end": end, "blocks": blocks}

    def _block(self, text: str, level: int) -> Answer:
        highlights = [(start, end) for start, end, _ in self.highlighter.matches(text)]
        return {"level": level, "text": text, "highlights": highlights}

    def _cut_before(self, at: int, leeway: int = _LEEWAY) -> int:
        if at <= leeway:
            return 0
        for gap in ("\n\n", "\n", " "):
            if (found := self.text.rfind(gap, at - leeway, at)) >= 0:
                return found + len(gap)
        return at

    def _cut_after(self, at: int, leeway: int = _LEEWAY) -> int:
        if at + leeway >= len(self.text):
            return len(self.text)
        for gap in ("\n\n", "\n", " "):
            if (found := self.text.find(gap, at, at + leeway)) >= 0:
                return found + len(gap)
        return at


def _without_heading(text: str, heading: Heading) -> tuple[str, str]:
    """The heading's words, and the text after its line. A PDF's outline may have no such line."""
    if line := _HEADING_LINE.match(text):
        written, meant = _letters(line["words"]), _letters(heading.text)
        if meant == written:
            return heading.text, text[line.end() :]
        if meant in written and line.start("words"):  # It has a link, or other markup.
            return line["words"], text[line.end() :]
    return heading.text, text


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, text.casefold()))
