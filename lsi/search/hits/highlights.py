"""Where in a text the words of some terms stand."""

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from os.path import commonprefix

from lsi.forking import cached_property
from lsi.text.folding import unmarked
from lsi.text.words import CHUNK_BYTES, Word

_BEYOND_ASCII = re.compile(r"[^\0-\x7f]")
_STAND_IN = "\x80"  # For any such character.
_NOT_PLAIN = re.compile(r"[^a-z0-9]+")
_FIGURES = re.compile(r"\d+")
_LOWERED_CHUNK_BYTES = CHUNK_BYTES.lower()


# A word's start, its end and its term. Ten hits have hundreds, and a plain tuple is the quickest.
Match = tuple[int, int, int]


class Highlighter:
    """Finds the words without analysing all of a text.

    A chunk can only hold one of them if it holds the letters that the term's words begin with, or
    something beyond ASCII. Those chunks are found by substring search, and only they are analysed.
    """

    def __init__(
        self, forms: Mapping[int, Sequence[str]], words_in: Callable[[str], Sequence[Word]]
    ) -> None:
        self._words_in = words_in
        self._terms = {word: term for term, words in forms.items() for word in words}
        self._needles = {needle for words in forms.values() for needle in _needles(words)}

    def matches(self, text: str) -> list[Match]:
        """In the order of the text."""
        terms, words_in = self._terms, self._words_in
        found = [
            (offset + start, offset + end, terms[word])
            for offset, past in self._likely_chunks(text).items()
            if (chunk := text[offset:past]).isascii() or self._may_hold_a_word(chunk)
            for word, start, end in words_in(chunk)
            if word in terms
        ]
        found.sort()
        return found

    def _may_hold_a_word(self, chunk: str) -> bool:
        return self._skeletons is None or any(map(_skeleton(chunk).__contains__, self._skeletons))

    @cached_property
    def _skeletons(self) -> set[str] | None:
        """The rules beyond ASCII are slow to load, and seldom needed to find a word within it."""
        are_ascii = all(map(str.isascii, self._terms))
        return set(map(_skeleton, self._terms)) if are_ascii else None

    def _likely_chunks(self, text: str) -> dict[int, int]:
        """The end of each, by its start."""
        needles = self._needles
        if not text.isascii():  # One byte for each character, so that offsets carry over.
            text = _BEYOND_ASCII.sub(_STAND_IN, text)
            needles = needles | {_STAND_IN.encode("latin-1")}
        blanked = text.encode("latin-1").translate(_LOWERED_CHUNK_BYTES) + b" "
        find, chunks = blanked.find, {}
        for needle in needles:
            at = find(needle)
            while at >= 0:
                end = find(b" ", at)
                # Without the full stop or comma, it is more often one that is analysed already.
                chunks[blanked.rfind(b" ", 0, at) + 1] = end - (blanked[end - 1] in b".,")
                at = find(needle, end)
        return chunks


def _skeleton(text: str) -> str:
    """The ASCII letters and digits that are left however the text is normalised."""
    return _NOT_PLAIN.sub("", unmarked(unicodedata.normalize("NFKD", text).casefold()))


def _needles(words: Sequence[str]) -> list[bytes]:
    """What the words of one term begin with, as far as that is sure to stand so in the text."""
    plain = [word for word in map(unmarked, map(str.lower, words)) if word.isascii()]
    shared = commonprefix(plain)  # noqa: RUF071 (these are words, not paths)
    if len(shared) > 2:
        return [_needle(shared)]
    stems = {word[:4] for word in plain}
    return list(map(_needle, stems))


def _needle(start: str) -> bytes:
    """The marks within a number may have been typed otherwise."""
    return (_FIGURES.match(start) or [start])[0].encode()
