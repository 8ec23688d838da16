"""What a word is. Indexing, bare words, prefixes, phrases and highlights all ask ``Analyzer``.

Text is first cut into *chunks* at ASCII spaces and punctuation, which is cheap. Only then does the
Unicode-aware analysis run, once for each distinct chunk. No word reaches across a cut, so the
chunks of a text have the same words as the text itself.
"""

import re
import string
from collections.abc import Iterable, Iterator
from enum import IntEnum
from itertools import pairwise
from typing import NamedTuple

from lsi.text import patterns
from lsi.text.folding import compose, normalize

MAX_WORD_LENGTH = 100

# The ASCII characters that can be part of a word, and those of them that never begin or end one.
LOOSE_ENDS = b"-_./',:@"
_CHUNK_ASCII = (string.ascii_letters + string.digits + "+#").encode() + LOOSE_ENDS
# Blanks what ends a chunk. Bytes beyond ASCII belong to UTF-8, and pass.
CHUNK_BYTES = bytes(byte if byte > 127 or byte in _CHUNK_ASCII else ord(" ") for byte in range(256))

# One character for another, so that places in the text stay as they are.
_STAND_INS = {
    **str.maketrans("’ʼ‐‑₀₁₂₃₄₅₆₇₈₉", "''--0123456789"),
    **{wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F) if chr(wide) not in "，："},
}
# After a longer word, a raised digit is a footnote mark.
_EXPONENT = re.compile(r"(?<=[a-zA-Zµ])(?<![^\W\d]{3})[²³]")
_LONGEST_ACRONYM = 4
# In capitals, these are emphasis or a heading's small words far more often than they are acronyms.
_SMALL_WORDS = "an and are as at be by for from in is not of on or that the this to with"
_NO_ACRONYMS = frozenset(_SMALL_WORDS.split())
# A text in capitals with more words than this is no mere title, which may well hold an acronym.
_LONGEST_TITLE = 6
# Languages that write 1,250.5. The others write 1.250,5.
_DECIMAL_POINT = "ar bn cy en fa ga gu he hi ja kn ko ml mr ms mt my ne sw ta te th tl ur zh"
_AMBIGUOUS_NUMBER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
# No word reaches across these, as in "well...no" and "yes,but".
_PAUSE = re.compile(r" |\.{2,}|-{2,}|[,:](?<!\d.)")
# Typographic punctuation, as the ASCII that has the same effect on words. A chunk with no more than
# this spares loading the patterns for all of Unicode.
_AS_ASCII = str.maketrans({"’": "'"} | dict.fromkeys("‘“”„«»–—…¶§©•·→", " "))
_JOINER = re.compile(r"[-_./']")


class Word(NamedTuple):
    text: str
    start: int
    end: int


class Compound(NamedTuple):
    """Words with no space between them. Most often it is just one.

    ``parts`` follow each other in the text, as ``rx`` and ``450`` do in ``RX-450``. ``wholes`` span
    several parts, the longest last. In a ``spaceless`` script, which needs no dictionary this way,
    the parts are characters and the wholes are their overlapping pairs.
    """

    parts: list[Word]
    wholes: list[Word]
    spaceless: bool = False


class _Bond(IntEnum):
    """How closely two parts belong together."""

    PATH = 0
    ADDRESS = 1
    DOT = 2
    HYPHEN = 3
    UNDERSCORE = 4
    HUMP = 5
    NUMBER = 6


_BONDS = {"/": _Bond.PATH, "@": _Bond.ADDRESS, "-": _Bond.HYPHEN, "_": _Bond.UNDERSCORE}


class Analyzer:
    """Finds the words of a text, in lower case but with their marks.

    Two kinds keep their capitals: a whole such as ``fetchInvoice``, whose parts could not be told
    again without them, and a stop word that is written as an acronym, such as ``WHO``.
    """

    def __init__(self, language: str, stop_words: Iterable[str]) -> None:
        self.stop_words = frozenset(stop_words)
        self._has_dotless_i = language in ("tr", "az")
        self._has_decimal_comma = language not in _DECIMAL_POINT.split()

    def is_stop(self, word: str) -> bool:
        """Whether a word has a place in the word order, but is not counted."""
        if word in self.stop_words:
            return True
        return word >= "\u0e00" and patterns.letter_pattern().fullmatch(word) is not None

    def may_be_acronym(self, word: str) -> bool:
        """Whether this word in lower case is a stop word that capitals make a word that counts."""
        return (
            word in self.stop_words
            and 1 < len(word) <= _LONGEST_ACRONYM
            and word not in _NO_ACRONYMS
        )

    def without_shouting(self, text: str) -> str:
        """A sentence all in capitals, in lower case: its acronyms cannot be told from the rest."""
        is_shouted = text.isupper() and len(text.split(maxsplit=_LONGEST_TITLE)) > _LONGEST_TITLE
        return self._with_dotless_i(text).replace("İ", "i").lower() if is_shouted else text

    def chunk_words(self, chunk: str) -> tuple[list[str], list[str]]:
        """The parts and the wholes of one chunk."""
        if _is_one_word(chunk):
            return [chunk if chunk.islower() else self._word(chunk)], []
        if not chunk.isascii() and (in_ascii := chunk.translate(_AS_ASCII)).isascii():
            return self.chunk_words(in_ascii)
        if chunk.isascii() and (words := self._common_chunk_words(chunk)):
            return words
        compounds = list(self.compounds(chunk))
        parts = [word.text for compound in compounds for word in compound.parts]
        wholes = [word.text for compound in compounds for word in compound.wholes]
        return parts, wholes

    def placed_words(self, chunk: str) -> tuple[Word, ...]:
        """The parts and the wholes of one chunk, each with its place in that."""
        if _is_one_word(chunk):
            return (Word(self._word(chunk), 0, len(chunk)),)
        return tuple(word for each in self.compounds(chunk) for word in (*each.parts, *each.wholes))

    def parts(self, text: str) -> list[str]:
        """The words that follow each other in a text, stop words included."""
        return [word.text for compound in self.compounds(text) for word in compound.parts]

    def compounds(self, text: str) -> Iterator[Compound]:
        if text.isascii():
            found = patterns.ascii_patterns()
        else:
            found = patterns.unicode_patterns()
            text = _EXPONENT.sub(lambda digit: compose(digit[0]), text.translate(_STAND_INS))
        for token in found.token.finditer(text):
            if token.lastgroup == "spaceless":
                yield _characters(text, *token.span())
            elif token.lastgroup == "symbol" or _is_one_word(token[0]):
                yield Compound([Word(self._word(token[0]), *token.span())], [])
            elif (compound := self._compound(text, *token.span(), found)).parts:
                yield compound

    def _common_chunk_words(self, chunk: str) -> tuple[list[str], list[str]] | None:
        """A short cut to what ``compounds`` finds in the commonest shapes of ASCII chunk."""
        if len(stretches := _PAUSE.split(chunk)) > 1:
            found = [self.chunk_words(stretch) for stretch in stretches]
            parts = [word for own, _ in found for word in own]
            return parts, [word for _, own in found for word in own]
        if not (joiner := _JOINER.search(chunk)) or len(chunk) > MAX_WORD_LENGTH:
            return None
        typed = chunk.split(joiner[0])
        if not all(map(_is_one_word, typed)):
            return None
        if joiner[0] == "'":
            return ([self._word(typed[0])], []) if typed[1:] == ["s"] else None
        parts = list(map(self._word, typed))
        if joiner[0] == "/":
            is_whole = _is_code(parts)
        elif joiner[0] == "-" and len(parts) > 2 and _is_code(parts):
            return None
        elif joiner[0] != ".":
            is_whole = True
        elif all(map(str.isalpha, typed)):
            is_whole = not _is_sentence_break(parts, typed[-1])
        else:
            return None
        return parts, [self._lower(chunk)] if is_whole else []

    def _compound(self, text: str, start: int, end: int, found: patterns.Patterns) -> Compound:
        parts = []
        for piece in found.piece.finditer(text, start, end):
            first, last = piece.span()
            if piece[0].endswith(("'s", "'S")):
                last -= 2
            humps = [hump.start() for hump in found.hump.finditer(text[first:last])]
            for left, right in pairwise([first, *(first + at for at in humps), last]):
                if right - left <= MAX_WORD_LENGTH:
                    parts.append(Word(self._word(text[left:right]), left, right))
        parts = [part for part in parts if part.text]
        bonds = [_bond(text, before, after) for before, after in pairwise(parts)]
        wholes = [
            self._whole(text, parts[run], bonds[run.start : run.stop - 1])
            for strength in sorted(set(bonds), reverse=True)
            for run in _runs(bonds, strength)
        ]
        if bonds.count(_Bond.HYPHEN) > 1:  # The e-mail of e-mail-address.
            pairs = (parts[at : at + 2] for at, bond in enumerate(bonds) if bond is _Bond.HYPHEN)
            codes = (pair for pair in pairs if _is_code([part.text for part in pair]))
            wholes[:0] = [self._whole(text, pair, [_Bond.HYPHEN]) for pair in codes]
        return Compound(parts, [whole for whole in wholes if whole])

    def _whole(self, text: str, parts: list[Word], bonds: list[_Bond]) -> Word | None:
        start, end = parts[0].start, parts[-1].end
        if end - start > MAX_WORD_LENGTH or not _belong_together(text, parts, min(bonds)):
            return None
        typed = text[start:end]
        if self._has_decimal_comma and _AMBIGUOUS_NUMBER.fullmatch(typed):
            typed = typed.replace(".", " ").replace(",", ".")  # As any language would read it.
        has_humps = any(
            bond is _Bond.HUMP and text[part.start].isupper()
            for bond, part in zip(bonds, parts[1:], strict=True)
        )
        return Word(compose(typed) if has_humps else self._lower(typed), start, end)

    def _word(self, typed: str) -> str:
        word = self._lower(typed)
        return compose(typed) if typed.isupper() and self.may_be_acronym(word) else word

    def _lower(self, typed: str) -> str:
        if typed.isascii() and not self._has_dotless_i:
            return typed.lower()
        return normalize(self._with_dotless_i(typed))

    def _with_dotless_i(self, text: str) -> str:
        return compose(text).replace("I", "ı") if self._has_dotless_i and "I" in text else text


def byte_chunks(text: str) -> list[bytes]:
    return text.encode().translate(CHUNK_BYTES).split()


def valid(text: str) -> str:
    """``text`` without lone surrogates, which UTF-8 cannot hold.

    In an ASCII locale, Python hands over a command's UTF-8 arguments as such surrogates.
    """
    if text.isascii():
        return text
    try:
        return text.encode("utf-8", "surrogateescape").decode("utf-8", "replace")
    except UnicodeEncodeError:
        return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _is_one_word(chunk: str) -> bool:
    """Whether it is one word as it stands, as nearly all chunks are."""
    if not chunk.isascii() or len(chunk) > MAX_WORD_LENGTH:
        return False
    if chunk.isalpha():
        return chunk.islower() or chunk.istitle() or chunk.isupper()
    return chunk.isdigit()


def _characters(text: str, start: int, end: int) -> Compound:
    found = patterns.character_pattern().finditer(text, start, end)
    parts = [Word(normalize(character[0]), *character.span()) for character in found]
    pairs = [Word(a.text + b.text, a.start, b.end) for a, b in pairwise(parts)]
    return Compound(parts, pairs, spaceless=True)


def _bond(text: str, before: Word, after: Word) -> _Bond:
    joiner = text[before.end : after.start].lstrip("'sS")[:1]
    if before.end == after.start:
        return _Bond.HUMP
    if (
        text[before.end : after.start] == "'"
        and before.end - before.start == 1
        and text[before.start].isalpha()
    ):
        return _Bond.HYPHEN  # O'Brien.
    if joiner in _BONDS:
        return _BONDS[joiner]
    is_number = before.text[-1].isdigit() and after.text[0].isdigit()
    return _Bond.NUMBER if is_number else _Bond.DOT


def _runs(bonds: list[_Bond], strength: _Bond) -> Iterator[slice]:
    """The longest runs of parts whose weakest bond is of this ``strength``."""
    cuts = [at + 1 for at, bond in enumerate(bonds) if bond < strength]
    for start, stop in pairwise([0, *cuts, len(bonds) + 1]):
        if strength in bonds[start : stop - 1]:
            yield slice(start, stop)


def _belong_together(text: str, parts: list[Word], weakest: _Bond) -> bool:
    """Unlike ``a/b`` and ``os.path``, ``and/or`` and ``end.Next`` are only words side by side."""
    if weakest is _Bond.PATH:
        return _is_code([part.text for part in parts])
    if weakest is _Bond.DOT:
        last = text[parts[-1].start : parts[-1].end]
        return not _is_sentence_break([part.text for part in parts], last)
    return True


def _is_code(parts: list[str]) -> bool:
    return any(len(part) == 1 or not part.isalpha() for part in parts)


def _is_sentence_break(parts: list[str], last_as_typed: str) -> bool:
    return len(parts) == 2 and len(parts[1]) > 1 and last_as_typed.istitle()
