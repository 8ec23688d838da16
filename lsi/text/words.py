"""What a word is.

Text is first cut into *chunks* at ASCII spaces and punctuation, which is cheap. Only then does the
Unicode-aware analysis run, once for each distinct chunk. Every path that reads text, for counting,
for queries or for snippets, takes the same two steps, so they cannot disagree.
"""

import re
import string
import unicodedata
from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from typing import Any

MAX_WORD_LENGTH = 100

# The ASCII characters that can be part of a word. All others end a chunk.
_CHUNK_ASCII = string.ascii_letters + string.digits + "-_./'+#"
# Lowers ASCII letters and blanks what ends a chunk. Other bytes belong to UTF-8 and pass.
CHUNK_BYTES = bytes(
    byte if byte > 127 else ord(chr(byte).lower()) if chr(byte) in _CHUNK_ASCII else ord(" ")
    for byte in range(256)
)

SPACELESS = r"\p{Han}\p{Hiragana}\p{Katakana}\p{Hangul}\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}ー"
_LOOKALIKES = {"’": "'", "ʼ": "'", "‐": "-", "‑": "-", "\u200b": " "}
_ACCENTS = re.compile("(?<=[a-z])[\u0300-\u036f]+")
_JOINER = re.compile(r"[-_./]+")


def words(text: str) -> Iterator[str]:
    """The normalised words of ``text``, in order, stop words included."""
    for chunk in byte_chunks(text):
        yield from chunk_words(chunk.decode())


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


def normalize(text: str) -> str:
    """Fold case, ligatures, widths and composed forms, and drop invisible characters."""
    if text.isascii():
        return text.lower()
    for fancy, plain in _LOOKALIKES.items():
        text = text.replace(fancy, plain)
    text = _unicode("invisible").sub("", text)
    folded = unicodedata.normalize("NFKC", text).casefold().replace("i\u0307", "i")  # Turkish İ
    return unicodedata.normalize("NFKC", folded)


def without_accents(text: str) -> str:
    """Normalised text without the marks on its Latin letters. Other scripts keep theirs."""
    if text.isascii():
        return text
    return unicodedata.normalize("NFC", _ACCENTS.sub("", unicodedata.normalize("NFD", text)))


def chunk_words(chunk: str) -> list[str]:
    """The words of one chunk."""
    chunk = normalize(chunk)
    if chunk.isascii() and chunk.isalnum():
        return [chunk] if len(chunk) <= MAX_WORD_LENGTH else []
    found: list[str] = []
    for compound, spaceless in _token_pattern(chunk.isascii()).findall(chunk):
        found += _compound_words(compound) if compound else _character_grams(spaceless)
    return [word for word in found if len(word) <= MAX_WORD_LENGTH]


def _compound_words(compound: str) -> list[str]:
    """The parts of ``well-known``; for a code such as ``ABC-123`` or ``a/b``, also the whole."""
    parts = _JOINER.split(compound.removesuffix("'s"))
    is_code = len(parts) > 1 and (
        "_" in compound or any(len(part) == 1 or not part.isalpha() for part in parts)
    )
    found = [word for part in parts for word in _apostrophe_words(part)]
    return [*found, compound.removesuffix("'s")] if is_code else found


def _apostrophe_words(part: str) -> list[str]:
    """``don't`` is one word, ``l'homme`` is two."""
    if part.endswith(("'t", "'re", "'ve", "'ll", "'d", "'m")):
        return [part]
    return part.removesuffix("'s").split("'")


def _character_grams(run: str) -> list[str]:
    """Scripts without spaces are indexed by overlapping pairs, which needs no dictionary.

    A Han character or a Hangul syllable can be a word by itself, so it is indexed alone as well.
    """
    characters: list[str] = _unicode("character").findall(run)
    if len(characters) == 1:
        return [run]
    pairs = [first + second for first, second in pairwise(characters)]
    return [*pairs, *_unicode("syllable").findall(run)]


@cache
def _token_pattern(ascii_only: bool) -> Any:
    """Matches a compound in its first group, or a run without spaces in its second."""

    def compound(letter: str, alphanumeric: str, continuation: str) -> str:
        part = rf"{alphanumeric}{continuation}*+"
        # C++ and C#, but not the "a" of a+b or the "page" of page#top.
        sign = rf"(?:(?<={letter})(?:\+\+|#)(?!{letter}))?"
        return rf"({part}(?:(?:[-./']|_+){part})*+{sign})"

    if ascii_only:
        return re.compile(compound("[a-z]", "[a-z0-9]", "[a-z0-9]") + "()")
    import regex

    spaced = rf"[[\p{{L}}\p{{N}}]--[{SPACELESS}]]"
    run = rf"((?:[[\p{{L}}\p{{N}}]&&[{SPACELESS}]]\p{{M}}*+)++)"
    pattern = compound("[a-z]", spaced, rf"[{spaced}\p{{M}}]") + "|" + run
    return regex.compile(pattern, regex.V1)


@cache
def _unicode(name: str) -> Any:
    import regex  # Not needed, and so not loaded, for ASCII text.

    patterns = {
        "invisible": r"\p{Default_Ignorable_Code_Point}",
        "character": r"\P{M}\p{M}*",
        "syllable": r"[\p{Han}\p{Hangul}]",
    }
    return regex.compile(patterns[name])
