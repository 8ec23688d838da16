"""The characters of a PDF's page with their places, and whether they are text at all."""

import re
from typing import NamedTuple

_VOWELS = "aeio"  # A quarter or more of the letters in the languages that ASCII can spell.
_ENOUGH_TO_TELL = 20
_ASCII_LETTER = re.compile("[a-zA-Z]")
_ORDINARY = re.compile(r"[a-zA-Z0-9.,:/-]")


class Glyph(NamedTuple):
    """A character and its place, turned so that its line runs level.

    It is drawn from ``origin`` on ``baseline``, and covers ``left`` to ``right``. ``size`` is that
    of its font. ``inferred`` marks a space that PDFium put in for a gap, and ``kerned`` such a
    space within one run of text, where it is seldom wrong.
    """

    text: str
    origin: float
    baseline: float
    left: float
    right: float
    size: float
    inferred: bool
    kerned: bool

    @property
    def middle(self) -> float:
        return (self.left + self.right) / 2


def is_garbage(unmapped: str, page_length: int) -> bool:
    """Whether a good part of a page is glyph numbers that only pass for characters.

    Where a font does not say what its glyphs mean, PDFium gives their numbers. Those are the
    right characters in some fonts, such as TeX's bitmaps, so they are judged by how they read.
    """
    is_most = len(unmapped) > page_length / 2
    is_much = len(unmapped) > max(page_length / 10, _ENOUGH_TO_TELL)
    return (is_most or is_much) and not _reads_as_text(unmapped)


def _reads_as_text(text: str) -> bool:
    has_spaces = text.count(" ") > len(text) / 12
    printed = text.replace(" ", "")
    if has_spaces and sum(map(str.isalpha, printed)) >= 0.7 * len(printed):
        return True
    if len(_ORDINARY.findall(printed)) < 0.7 * len(printed):
        return False
    letters = "".join(_ASCII_LETTER.findall(printed))
    # In most fonts, the numbers of the small letters are the codes of capitals.
    is_mostly_small = sum(map(str.islower, letters)) > 0.8 * len(letters)
    vowels = sum(map(letters.lower().count, _VOWELS))
    least_share = 0.15 if is_mostly_small else 0.24
    return len(letters) < _ENOUGH_TO_TELL or vowels >= least_share * len(letters)
