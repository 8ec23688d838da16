"""The stretch of a text that best shows why it was found."""

import re
from collections.abc import Mapping, Sequence
from os.path import commonprefix
from typing import NamedTuple

from lsi.text.words import CHUNK_BYTES, chunk_words, normalize

_WIDTH, _LEAD = 220, 50
_MAX_MATCHES = 200
_BEYOND_ASCII = re.compile(r"[^\0-\x7f\s]")
_SPACES = re.compile(r"\s+")
_CORE = re.compile(r"\w.*(?<![.'/-])", re.DOTALL)

Match = tuple[int, int, int]  # Start, end and term.


class Snippet(NamedTuple):
    text: str
    highlights: tuple[tuple[int, int], ...]
    offset: int  # Of its first match in the whole text.


class Highlighter:
    """Finds the words of some terms, without analysing all of a text.

    A chunk can only hold one of them if it holds the letters that the term's words begin with, or
    something beyond ASCII. Those chunks are found by substring search, and only they are analysed.
    """

    def __init__(self, forms: Mapping[int, Sequence[str]]) -> None:
        self._terms = {word: term for term, words in forms.items() for word in words}
        self._needles = {b"\x80"}
        for words in forms.values():
            plain = [word for word in words if word.isascii()]
            shared = commonprefix(plain)  # noqa: RUF071 (these are words, not paths)
            self._needles.update(n.encode() for n in ([shared] if len(shared) > 2 else plain))
        self._chunks: dict[str, list[Match]] = {}

    def matches(self, text: str) -> list[Match]:
        # One byte for each character, so that offsets carry over.
        if text.isascii():
            blanked = text.encode().translate(CHUNK_BYTES) + b" "
        else:
            marked = _SPACES.sub(
                lambda spaces: " " * len(spaces[0]), _BEYOND_ASCII.sub("\x80", text)
            )
            blanked = marked.encode("latin-1").translate(CHUNK_BYTES) + b" "
        chunks = {}
        for needle in self._needles:
            at = blanked.find(needle)
            while at >= 0:
                end = chunks[blanked.rfind(b" ", 0, at) + 1] = blanked.find(b" ", at)
                at = blanked.find(needle, end)
        found = [
            (start + first, start + past, term)
            for start, end in chunks.items()
            for first, past, term in self._in_chunk(text[start:end])
        ]
        return sorted(found)

    def _in_chunk(self, chunk: str) -> list[Match]:
        if (found := self._chunks.get(chunk)) is None:
            found = self._chunks[chunk] = []
            if words := self._terms.keys() & chunk_words(chunk):
                # Letter by letter, so that a place in the folded text is a place in the chunk.
                folded = "".join((normalize(letter) or " ")[0] for letter in chunk)
                for word in words:
                    edge = "[a-z0-9]" if word.isascii() else "(?!)"
                    places = re.finditer(f"(?<!{edge}){re.escape(word)}(?!{edge})", folded)
                    spans = [place.span() for place in places] or [_core(chunk)]
                    found += [(*span, self._terms[word]) for span in spans]
        return found


def snippet(text: str, matches: Sequence[Match]) -> Snippet:
    """About two lines of ``text``, placed to hold as many different terms as possible."""
    first = _richest(matches[:_MAX_MATCHES])
    start = max(0, min(first - _LEAD, len(text) - _WIDTH))
    end = min(len(text), start + _WIDTH)
    if start and (space := _SPACES.search(text, start, max(first, start))):
        start = space.end()
    if end < len(text):
        end = max(text.rfind(" ", end - 30, end), text.rfind("\n", end - 30, end), 0) or end
    shown, highlights, at = "… " if start else "", list[tuple[int, int]](), start
    for left, right, _ in matches:
        if right <= at or left >= end:
            continue
        if left < at and highlights:  # Overlapping pairs of characters become one highlight.
            begin = highlights.pop()[0]
        else:
            shown += _SPACES.sub(" ", text[at:left] if shown else text[at:left].lstrip())
            begin = len(shown)
        shown += text[max(at, left) : right]
        highlights.append((begin, len(shown)))
        at = right
    shown += _SPACES.sub(" ", text[at:end] if shown else text[at:end].lstrip()).rstrip()
    return Snippet(shown + " …" * bool(text[max(at, end) :].strip()), tuple(highlights), first)


def _richest(matches: Sequence[Match]) -> int:
    """Where the stretch with the most different terms begins; the earliest of equals."""
    best, most = 0, 0
    possible = len({term for _, _, term in matches})
    for i, (start, _, _) in enumerate(matches):
        variety = len(
            {term for _, end, term in matches[i : i + 30] if end <= start + _WIDTH - _LEAD}
        )
        if variety > most:
            best, most = start, variety
            if most == possible:
                break
    return best


def _core(chunk: str) -> tuple[int, int]:
    core = _CORE.search(chunk)
    return core.span() if core else (0, len(chunk))
