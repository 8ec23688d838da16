"""Lines of a PDF with Arabic or Hebrew in them, in the order in which they are read.

PDFium turns some words round and not others, according to how the file was written. So its
order is set aside: glyphs are sorted as they lie on the page, and that is read as a person would.
"""

import re
import unicodedata
from bisect import bisect_left
from collections.abc import Iterable
from functools import cache
from itertools import accumulate, groupby
from operator import attrgetter
from statistics import median

from lsi.sources.formats.pdf_glyphs import Glyph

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
# The gap that parts two words, as a share of the line's height.
_GAP = 0.14
_GAP_AMONG_SPACES = 0.5


def is_mostly_right_to_left(text: str) -> bool:
    return len(RIGHT_TO_LEFT.findall(text)) > sum(map(str.isalpha, text)) / 2


def continues(line: list[Glyph], following: list[Glyph]) -> bool:
    """Whether the two are one line on the page, which PDFium has cut at a raised vowel sign."""
    before, after = line[-1], following[0]
    overlap = min(before.top, after.top) - max(before.bottom, after.bottom)
    return _is_mark(before.text) or _is_mark(after.text) or overlap > before.height / 2


def reading_order(line: list[Glyph], page_runs_leftward: bool) -> str:
    drawn = _ligatures_joined([glyph for glyph in line if not glyph.inferred])
    units = _spaced(_marks_attached(drawn))
    classes = "".join(_CLASSES.get(unicodedata.bidirectional(unit[0]), " ") for unit in units)
    if _runs_leftward(classes, page_runs_leftward):
        units = _read_leftward(units, classes)
    else:
        for run in _LEFTWARD_RUN.finditer(classes):
            span = slice(*run.span())
            units[span] = _read_leftward(units[span], run[0])
    text = _PRESENTATION_FORM.sub(_plain_letters, "".join(units))
    text = _BACKWARD_BRACKETS.sub(lambda bracket: bracket[0].translate(_MIRRORED), text)
    return " ".join(text.split())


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


def _ligatures_joined(line: list[Glyph]) -> list[Glyph]:
    """The letters of one glyph share its box, so their places cannot give their order."""
    groups = [list(group) for _, group in groupby(line, key=attrgetter("left", "right", "top"))]
    joined = []
    for index, group in enumerate(groups):
        text = "".join(glyph.text for glyph in group)
        if len(text) > 1 and RIGHT_TO_LEFT.search(text) and _is_reversed(text, groups, index):
            text = text[::-1]
        joined.append(group[0]._replace(text=text))
    return joined


def _is_reversed(ligature: str, groups: list[list[Glyph]], index: int) -> bool:
    """PDFium reverses a ligature's letters along with its word, unless it expanded them itself."""
    if _is_mark(ligature[0]) != _is_mark(ligature[-1]):
        return _is_mark(ligature[0])
    known = _unicode_ligatures()
    if (ligature in known) != (ligature[::-1] in known):
        return ligature not in known
    neighbours = [group[0] for group in groups[max(index - 1, 0) : index + 2]]
    word = [glyph for glyph in neighbours if RIGHT_TO_LEFT.match(glyph.text)]
    return len(word) < 2 or word[0].left >= word[-1].left


@cache
def _unicode_ligatures() -> frozenset[str]:
    return frozenset(unicodedata.normalize("NFKC", chr(code)) for code in range(0xFB1D, 0xFEFD))


def _marks_attached(line: list[Glyph]) -> list[Glyph]:
    """The glyphs from left to right, each with the vowel signs that lie on it or just left of it."""
    bases = sorted((each for each in line if not _is_mark(each.text)), key=attrgetter("middle"))
    letters = [index for index, base in enumerate(bases) if not base.text.isspace()]
    if not letters:
        return line
    right_edges = list(accumulate((bases[index].right for index in letters), max))
    texts = [[base.text] for base in bases]
    for mark in (each for each in line if _is_mark(each.text)):
        nearest = min(bisect_left(right_edges, mark.middle), len(letters) - 1)
        texts[letters[nearest]].append(mark.text)
    return [base._replace(text="".join(text)) for base, text in zip(bases, texts, strict=True)]


def _spaced(line: list[Glyph]) -> list[str]:
    if not line:
        return []
    has_spaces = any(glyph.text == " " for glyph in line)
    height = median(glyph.height for glyph in line)
    gap = height * (_GAP_AMONG_SPACES if has_spaces else _GAP)
    units = []
    reached = line[0].right
    for glyph in line:
        if glyph.left - reached > gap:
            units.append(" ")
        units.append(glyph.text)
        reached = max(reached, glyph.right)
    return units


def _is_mark(characters: Iterable[str]) -> bool:
    return all(unicodedata.category(character) == "Mn" for character in characters)


def _plain_letters(form: re.Match[str]) -> str:
    """A vowel sign's own form expands to a space and the sign."""
    return unicodedata.normalize("NFKC", form[0]).lstrip(" ")
