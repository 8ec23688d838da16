"""Where in a text the words of some terms stand."""

import re
from collections.abc import Mapping, Sequence
from os.path import commonprefix
from typing import NamedTuple

from lsi.text.folding import unmarked
from lsi.text.words import CHUNK_BYTES, LOOSE_ENDS, Analyzer

_BEYOND_ASCII = re.compile(r"[^\0-\x7f]")
_STAND_IN = b"\x80"  # For any such character.


class Match(NamedTuple):
    start: int
    end: int
    term: int


class Highlighter:
    """Finds the words without analysing all of a text.

    A chunk can only hold one of them if it holds the letters that the term's words begin with, or
    something beyond ASCII. Those chunks are found by substring search, and only they are analysed.
    """

    def __init__(self, forms: Mapping[int, Sequence[str]], analyzer: Analyzer) -> None:
        self._analyzer = analyzer
        self._terms = {word: term for term, words in forms.items() for word in words}
        self._in_chunk: dict[str, list[Match]] = {}
        self._needles = {_STAND_IN}
        for words in forms.values():
            plain = [word for word in map(unmarked, map(str.lower, words)) if word.isascii()]
            shared = commonprefix(plain)  # noqa: RUF071 (these are words, not paths)
            self._needles.update(map(str.encode, [shared] if len(shared) > 2 else plain))

    def matches(self, text: str) -> list[Match]:
        """In the order of the text."""
        found = [
            Match(offset + start, offset + end, term)
            for offset, past in self._likely_chunks(text).items()
            for start, end, term in self._analysed(text[offset:past])
        ]
        found.sort()
        return found

    def _likely_chunks(self, text: str) -> dict[int, int]:
        """The end of each, by its start."""
        # One byte for each character, so that offsets carry over.
        marked = text if text.isascii() else _BEYOND_ASCII.sub(_STAND_IN.decode("latin-1"), text)
        blanked = marked.encode("latin-1").translate(CHUNK_BYTES).lower() + b" "
        chunks = {}
        for needle in self._needles:
            at = blanked.find(needle)
            while at >= 0:
                start = blanked.rfind(b" ", 0, at) + 1
                end = blanked.find(b" ", at)
                chunks[start] = start + len(blanked[start:end].rstrip(LOOSE_ENDS))
                at = blanked.find(needle, end)
        return chunks

    def _analysed(self, chunk: str) -> list[Match]:
        if chunk not in self._in_chunk:
            self._in_chunk[chunk] = [
                Match(word.start, word.end, self._terms[word.text])
                for compound in self._analyzer.compounds(chunk)
                for word in (*compound.parts, *compound.wholes)
                if word.text in self._terms
            ]
        return self._in_chunk[chunk]
