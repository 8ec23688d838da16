"""The stretch of a text that best shows why it was found."""

import re
from collections.abc import Mapping, Sequence
from os.path import commonprefix
from typing import NamedTuple

from lsi.text.words import CHUNK_BYTES, chunk_words, normalize

_WIDTH, _LEAD = 220, 50
_MAX_MATCHES = 200
_BEYOND_ASCII = re.compile(r"[^\0-\x7f]")
_WIDE_SPACE = re.compile(r"[^\S\0-\x7f]")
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

    def matches(self, text: str) -> list[Match]:
        # One byte for each character, so that offsets carry over.
        marked = text if text.isascii() else _BEYOND_ASCII.sub("\x80", _WIDE_SPACE.sub(" ", text))
        blanked = marked.encode("latin-1").translate(CHUNK_BYTES) + b" "
        find, chunks, found = blanked.find, {}, []
        for needle in self._needles:
            at = find(needle)
            while at >= 0:
                end = chunks[blanked.rfind(b" ", 0, at) + 1] = find(b" ", at)
                at = find(needle, end)
        for start, end in chunks.items():
            word = blanked[start:end].rstrip(b".")
            if not word.isalnum():
                found += self._in_chunk(text[start:end], start)
            elif (term := self._terms.get(word.decode())) is not None:
                found.append((start, start + len(word), term))
        found.sort()
        return found

    def _in_chunk(self, chunk: str, offset: int) -> list[Match]:
        found = []
        if words := self._terms.keys() & chunk_words(chunk):
            # Letter by letter, so that a place in the folded text is a place in the chunk.
            letters = ((normalize(letter) or " ")[0] for letter in chunk)
            folded = chunk.lower() if chunk.isascii() else "".join(letters)
            for word in words:
                spans = _places(word, folded) or [_core(chunk)]
                found += [(offset + start, offset + end, self._terms[word]) for start, end in spans]
        return found


def snippet(text: str, matches: Sequence[Match]) -> Snippet:
    """About two lines of ``text``, placed to hold as many different terms as possible."""
    first = _richest(matches[:_MAX_MATCHES])
    start = max(0, min(first - _LEAD, len(text) - _WIDTH))
    end = start + _WIDTH
    if start:
        start = text.find(" ", start, first) + 1 or start
    if end < len(text):
        end = max(text.rfind(" ", end - 30, end), text.rfind("\n", end - 30, end), 0) or end
    spans: list[tuple[int, int]] = []
    for left, right, _ in matches:
        if start <= left < end:
            if spans and left < spans[-1][1]:  # Overlapping pairs of characters become one.
                left, right = spans[-1][0], max(right, spans.pop()[1])
            spans.append((left, right))
    end = max(end, spans[-1][1]) if spans else end
    lead, window = "… " if start else "", text[start:end]
    shown = " ".join(window.split())

    def moved(at: int) -> int:
        """Where the character at ``at`` lands once white space is collapsed."""
        before = at - start if shown == window else len(" ".join(f"{text[start:at]}.".split())) - 1
        return len(lead) + before

    highlights = tuple([(moved(left), moved(right - 1) + 1) for left, right in spans])
    return Snippet(lead + shown + " …" * bool(text[end:].strip()), highlights, first)


def _richest(matches: Sequence[Match]) -> int:
    """Where the stretch with the most different terms begins; the earliest of equals."""
    best = most = past = 0
    terms = [term for _, _, term in matches]
    for first, (start, _, _) in enumerate(matches):
        while past < len(matches) and matches[past][1] <= start + _WIDTH - _LEAD:
            past += 1
        if past - first > most and (variety := len(set(terms[first:past]))) > most:
            best, most = start, variety
    return best


def _places(word: str, text: str) -> list[tuple[int, int]]:
    """Where ``word`` stands in ``text``, other than inside a longer Latin word."""
    places, at = [], text.find(word)
    while at >= 0:
        neighbours = text[at - 1 : at] + text[at + len(word) : at + len(word) + 1]
        if not (word.isascii() and any(c.isascii() and c.isalnum() for c in neighbours)):
            places.append((at, at + len(word)))
        at = text.find(word, at + 1)
    return places


def _core(chunk: str) -> tuple[int, int]:
    core = _CORE.search(chunk)
    return core.span() if core else (0, len(chunk))
