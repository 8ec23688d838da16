"""Lines of a PDF with Arabic or Hebrew in them, in the order in which they are read.

PDFium turns some words round and not others, according to how the file was written. So its
order is set aside: glyphs are sorted as they lie on the page, and that is read as a person would.
"""

import math
import re
import unicodedata
from bisect import bisect_left
from collections import defaultdict
from functools import cache, lru_cache
from itertools import accumulate, pairwise
from operator import attrgetter

from lsi.sources.formats.pdf.glyphs import Glyph

RIGHT_TO_LEFT = re.compile("[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]")
_PRESENTATION_FORM = re.compile("[\ufb1d-\ufdff\ufe70-\ufefc]")
# Unicode's directional classes as one letter each: Right, Left, Number, a Separator within
# numbers, and a Unit beside them. Any other is a space.
_CLASSES = {"R": "R", "AL": "R", "L": "L", "EN": "N", "AN": "N", "CS": "S", "ES": "S", "ET": "U"}
_LEFTWARD_RUN = re.compile(r"R(?:[^L]*R)?")
_RIGHTWARD_RUN = re.compile(r"L(?:[^R]*[LN])?|(?<!U)U*+N+(?:SN+)*U*")
# Writers differ in whether a mirrored bracket is stored as it looks or as it was typed.
_BACKWARD_BRACKETS = re.compile(r"(?<!\S)[)\]](?=\w)|(?<=\w)[(\[](?!\w)")
_MIRRORED = str.maketrans("()[]", ")(][")
# As shares of the font's size.
_WORD_GAP = 0.1
_GAP_AMONG_SPACES = 0.17  # In a line that has spaces of its own.
_KERNED_GAP = 0.03  # Where PDFium has found a space too.
_NARROW_LETTER = 0.3


def is_mostly_right_to_left(text: str) -> bool:
    return len(RIGHT_TO_LEFT.findall(text)) > sum(map(str.isalpha, text)) / 2


def continues(line: list[Glyph], following: list[Glyph]) -> bool:
    """Whether the two are one line on the page, which PDFium has cut at a raised vowel sign."""
    before, after = line[-1], following[0]
    return abs(before.baseline - after.baseline) < before.size / 2


def reading_order(line: list[Glyph], page_runs_leftward: bool) -> str:
    drawn = _clusters([glyph for glyph in line if not glyph.inferred])
    kerned = sorted(glyph.origin for glyph in line if glyph.kerned)
    units = _spaced(_marks_attached(drawn), kerned)
    classes = "".join(map(_class_of, units))
    if _runs_leftward(classes, page_runs_leftward):
        units = _read_leftward(units, classes)
    else:
        for run in _LEFTWARD_RUN.finditer(classes):
            span = slice(*run.span())
            units[span] = _read_leftward(units[span], run[0])
    text = _PRESENTATION_FORM.sub(_plain_letters, "".join(units))
    text = _BACKWARD_BRACKETS.sub(lambda bracket: bracket[0].translate(_MIRRORED), text)
    return " ".join(text.split())


@lru_cache(maxsize=4096)
def _class_of(unit: str) -> str:
    return _CLASSES.get(unicodedata.bidirectional(unit[0]), " ")


def _runs_leftward(classes: str, page_runs_leftward: bool) -> bool:
    """A line that has the same script at both ends has that script's direction."""
    letters = re.sub("[^LR]", "", classes)
    if letters and letters[0] == letters[-1]:
        return letters[0] == "R"
    return page_runs_leftward


def _read_leftward(units: list[str], classes: str) -> list[str]:
    """From right to left, but for numbers and Latin words."""
    units = list(units)
    for run in _RIGHTWARD_RUN.finditer(classes):
        span = slice(*run.span())
        units[span] = units[span][::-1]
    return units[::-1]


def _clusters(line: list[Glyph]) -> list[Glyph]:
    """Characters with one origin are one glyph: a ligature, or a letter with its vowel signs."""
    groups: defaultdict[tuple[float, float, str], list[Glyph]] = defaultdict(list)
    for glyph in line:
        script = "R" if _is_mark(glyph.text) else _class_of(glyph.text)
        groups[glyph.origin, glyph.baseline, script].append(glyph)
    return [_cluster(group) for group in groups.values()]


def _cluster(group: list[Glyph]) -> Glyph:
    first = group[0]
    if len(group) == 1:
        return first
    letters = [glyph for glyph in group if not _is_mark(glyph.text)]
    marks = "".join(glyph.text for glyph in group if _is_mark(glyph.text))
    left = min(glyph.left for glyph in group)
    right = max(glyph.right for glyph in group)
    if letters and marks:  # PDFium may give the box of the sign alone.
        left = first.origin
        right = max(right, left + _NARROW_LETTER * first.size)
    return first._replace(text=_spelling(letters) + marks, left=left, right=right)


def _spelling(letters: list[Glyph]) -> str:
    text = "".join(glyph.text for glyph in letters)
    if len(letters) < 2 or _class_of(text) != "R":
        return text
    if letters[0].left != letters[-1].left:
        leftward = sorted(letters, key=attrgetter("left"), reverse=True)
        return "".join(glyph.text for glyph in leftward)
    # PDFium reverses what a font says a glyph spells, but not a ligature that it expands itself.
    known = _unicode_ligatures()
    return text if text in known and text[::-1] not in known else text[::-1]


@cache
def _unicode_ligatures() -> frozenset[str]:
    return frozenset(unicodedata.normalize("NFKC", chr(code)) for code in range(0xFB1D, 0xFEFD))


def _marks_attached(line: list[Glyph]) -> list[Glyph]:
    """The glyphs from left to right, each with the vowel signs on it or just left of it."""
    bases = sorted((each for each in line if not _is_mark(each.text)), key=_place)
    letters = [index for index, base in enumerate(bases) if not base.text.isspace()]
    if not letters:
        return line
    right_edges = list(accumulate((bases[index].right for index in letters), max))
    texts = [[base.text] for base in bases]
    for mark in (each for each in line if _is_mark(each.text)):
        nearest = min(bisect_left(right_edges, mark.middle), len(letters) - 1)
        texts[letters[nearest]].append(mark.text)
    return [base._replace(text="".join(text)) for base, text in zip(bases, texts, strict=True)]


def _place(glyph: Glyph) -> tuple[float, bool]:
    """A glyph may stand for a word and the first letter of a Latin one, which goes on rightward."""
    return (glyph.origin + glyph.right) / 2, _class_of(glyph.text) == "L"


def _spaced(line: list[Glyph], kerned: list[float]) -> list[str]:
    """A gap parts two words, and so does a change of script."""
    units = [glyph.text for glyph in line[:1]]
    usual_gap = _GAP_AMONG_SPACES if any(glyph.text == " " for glyph in line) else _WORD_GAP
    reached = -math.inf
    for before, glyph in pairwise(line):
        reached = max(reached, before.right)
        changes_script = {_class_of(before.text), _class_of(glyph.text)} == {"L", "R"}
        least_gap = _KERNED_GAP if _has_space(reached, glyph, kerned) else usual_gap
        if changes_script or glyph.origin - reached > least_gap * glyph.size:
            units.append(" ")
        units.append(glyph.text)
    return units


def _has_space(start: float, glyph: Glyph, spaces: list[float]) -> bool:
    """Whether one of the sorted places in ``spaces`` lies between ``start`` and the glyph."""
    slack = _KERNED_GAP * glyph.size
    return bisect_left(spaces, start - slack) < bisect_left(spaces, glyph.origin + slack)


@lru_cache(maxsize=4096)
def _is_mark(text: str) -> bool:
    return all(unicodedata.category(character) == "Mn" for character in text)


def _plain_letters(form: re.Match[str]) -> str:
    """A vowel sign's own form expands to a space and the sign."""
    return unicodedata.normalize("NFKC", form[0]).lstrip(" ")
