"""Which spellings count as the same word.

A *word* keeps its marks and its joiners, as in ``zürich`` and ``wi-fi``. Its *folded* form drops
whatever people leave out when they type, as in ``zurich`` and ``wifi``.
"""

import re
import unicodedata
from collections.abc import Iterable
from functools import cache
from typing import TYPE_CHECKING, Any

import xxhash

if TYPE_CHECKING:
    from lsi.arrays import Spellings

_LOOKALIKES = str.maketrans({"’": "'", "ʼ": "'", "‐": "-", "‑": "-", "\u200b": " "})

# Marks that a script's readers regard as optional. Others, such as the breve of й, the vowel signs
# of Devanagari and the voicing marks of kana, make another letter.
_OPTIONAL_MARKS = re.compile(
    """
      (?<=[a-zæøđłα-ω]) [\u0300-\u036f]+                    # on Latin and Greek letters
    | (?<=е) \u0308 | (?<=[а-яіїє]) [\u0300\u0301]          # ё, and Cyrillic stress marks
    | [\u0591-\u05bd\u05bf\u05c1\u05c2\u05c4\u05c5\u05c7]   # Hebrew points
    | [\u0610-\u061a\u0640\u064b-\u065f\u0670]              # Arabic vowels, hamza and tatweel
    | \u093c                                                # Devanagari nukta
    """,
    re.VERBOSE,
)
# Letters that Unicode does not take apart, and variants that are typed for one another.
_PLAIN_LETTERS = str.maketrans(
    {"æ": "ae", "œ": "oe", "ø": "o", "ł": "l", "đ": "d", "ð": "d", "þ": "th", "ħ": "h", "ı": "i"}
    | {"ə": "e", "ŋ": "n", "ґ": "г", "ٱ": "ا", "ى": "ي", "ی": "ي", "ک": "ك", "ة": "ه", "ँ": "ं"}
)

_GROUPED = re.compile(r"([1-9]\d{0,2}(?:([,.' ])\d{3})(?:\2\d{3})*)(?:(?!\2)[,.](\d+))?")
_DECIMAL = re.compile(r"\d+\.\d+")
_DECIMAL_COMMA = re.compile(r"\d+,\d+")
_VERSION = re.compile(r"v(?=\d+\.\d)")
# Between digits a joiner stays, or 2.4.10 would be 24.10.
_DROPPED_JOINER = re.compile(r"(?<!\d)[-_./]|[-_./](?!\d)")


def normalize(text: str) -> str:
    """Fold case, ligatures, widths and composed forms, and drop invisible characters."""
    if text.isascii():
        return text.lower()
    lowered = compose(text).casefold().replace("i\u0307", "i")  # Turkish İ
    return unicodedata.normalize("NFKC", lowered)


def compose(text: str) -> str:
    """``normalize``, but keeping the case."""
    if text.isascii():
        return text
    return unicodedata.normalize("NFKC", _invisible().sub("", text.translate(_LOOKALIKES)))


def joined(word: str) -> str:
    """A word in lower case and in one piece: ``wi-fi`` as ``wifi``, ``18,250`` as ``18250``."""
    word = word.lower()
    if word.isalnum() or _DECIMAL.fullmatch(word):
        return word
    word = "o" + word[2:] if word.startswith("o'") else word
    if (bare := word.replace("-", "").replace("_", "").replace(".", "")).isalpha():
        return bare  # With no digit, none of the rules for numbers applies.
    if number := _GROUPED.fullmatch(word):
        whole, separator, fraction = number.groups()
        return whole.replace(separator, "") + (f".{fraction}" if fraction else "")
    if _DECIMAL_COMMA.fullmatch(word):
        return word.replace(",", ".")
    if _VERSION.match(word):
        word = word[1:]
    return _DROPPED_JOINER.sub("", word)


def unmarked(word: str) -> str:
    """A word in lower case without its optional marks, and with its digits in ASCII."""
    if word.isascii():
        return word
    bare = _OPTIONAL_MARKS.sub("", unicodedata.normalize("NFD", word))
    plain = unicodedata.normalize("NFC", bare).translate(_PLAIN_LETTERS)
    return re.sub(r"\d", lambda digit: str(int(digit[0])), plain) or word


def fold(word: str) -> str:
    word = word.lower()
    return word if word.isascii() and word.isalnum() else joined(unmarked(word))


def spellings_of(words: Iterable[str]) -> "Spellings":
    """A number for each word once folded, which is how word order is stored and compared."""
    return spellings_of_folded(map(fold, words))


def spellings_of_folded(folded: Iterable[str]) -> "Spellings":
    import numpy as np  # Worker processes, which only find words, start sooner without it.

    return np.fromiter(map(xxhash.xxh3_64_intdigest, map(str.encode, folded)), np.uint64)


@cache
def _invisible() -> Any:
    import regex  # Not needed, and so not loaded, for ASCII text.

    return regex.compile(r"\p{Default_Ignorable_Code_Point}")
