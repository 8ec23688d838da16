"""Accents that a PDF draws as glyphs of their own, put back on their letters."""

import re
import unicodedata

from lsi.sources.formats.pdf.glyphs import Glyph

_COMBINING = {
    "`": "\u0300",
    "´": "\u0301",
    "^": "\u0302",
    "ˆ": "\u0302",
    "~": "\u0303",
    "˜": "\u0303",
    "¯": "\u0304",
    "ˉ": "\u0304",
    "˘": "\u0306",
    "˙": "\u0307",
    "¨": "\u0308",
    "˚": "\u030a",
    "˝": "\u030b",
    "ˇ": "\u030c",
    "¸": "\u0327",
    "˛": "\u0328",
}
ACCENT = re.compile(f"[{re.escape(''.join(_COMBINING))}]")
_DOTTED = str.maketrans("ıȷ", "ij")
# Some writers draw a word's accents after all of its letters.
_NEAREST_FIRST = sorted(range(-24, 25), key=abs)[1:]
_WORD_GAP = 0.15  # Of the font's size.

_VOWEL = "[aeiouyıAEIOUY]"
# ´ is also typed for an apostrophe, as in "he´s" and "l´eau", and to close a `quotation´.
_BESIDE = re.compile(
    rf"""
      `[^`´\n]*+´
    | (?P<letter> {_VOWEL}(?=[¨ˆ]|´(?!(?i:s|d|m|re|ve|ll)\b)) | [nNaAoO](?=˜\w) | [cC](?=¸) )
      (?P<accent> .)
    | (?<=\w) (?<!\b[cdjlmnstCDJLMNST](?=´)) (?<!ll(?=´))
      (?P<early_accent> [´¨ˆ](?={_VOWEL}) | ˜(?=[nao]) | ¸(?=c) ) (?P<late_letter> .)
    """,
    re.VERBOSE,
)


def join_overlaid(line: list[Glyph]) -> list[Glyph]:
    """An accent belongs to the letter that it is drawn over. A backtick in code is over none."""
    glyphs = list(line)
    joined = set()
    for index, accent in enumerate(line):
        if accent.text in _COMBINING and (base := _letter_under(line, index)) is not None:
            glyphs[base] = glyphs[base]._replace(text=_accented(glyphs[base].text, accent.text))
            joined.add(index)
    if not joined:
        return line
    kept = [glyph for index, glyph in enumerate(glyphs) if index not in joined]
    return [glyph for index, glyph in enumerate(kept) if not _is_false_space(kept, index)]


def join_adjacent(text: str) -> str:
    """Spelling decides where places do not, as in a layer of recognised text."""
    return _BESIDE.sub(_joined, text)


def _joined(found: re.Match[str]) -> str:
    letter = found["letter"] or found["late_letter"]
    return _accented(letter, found["accent"] or found["early_accent"]) if letter else found[0]


def _accented(letter: str, accent: str) -> str:
    return unicodedata.normalize("NFC", letter.translate(_DOTTED) + _COMBINING[accent])


def _letter_under(line: list[Glyph], index: int) -> int | None:
    accent = line[index]
    nearby = (index + step for step in _NEAREST_FIRST if 0 <= index + step < len(line))
    under = [
        other
        for other in nearby
        if line[other].left < accent.middle < line[other].right
        and line[other].text.isalpha()
        and line[other].text not in _COMBINING
    ]
    return min(under, key=lambda other: abs(line[other].middle - accent.middle), default=None)


def _is_false_space(line: list[Glyph], index: int) -> bool:
    """PDFium takes the step to or from an accent for a gap between words."""
    if not line[index].inferred or not 0 < index < len(line) - 1:
        return False
    before, after = line[index - 1], line[index + 1]
    if before.inferred or after.inferred:
        return after.inferred
    return abs(after.left - before.right) < _WORD_GAP * before.size
