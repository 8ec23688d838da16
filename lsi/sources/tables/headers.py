"""Which of a table's first rows holds its field names, if any does."""

import re
from collections.abc import Sequence
from itertools import zip_longest
from statistics import median_high
from typing import NamedTuple

from lsi.sources.options import ReadOptions
from lsi.sources.tables.fields import count_known

Cell = str | int | float  # An empty cell is "".
Cells = Sequence[Cell]

HEADER_SEARCH = 30  # rows

_PHRASE_WORDS = 3
_SENTENCE_WORDS = 10
_LENGTH_RATIO = 3
_FIGURE = re.compile(r"\W*\d[\d\W_TZ]*")  # A number, an amount or a date.
_HEADING = re.compile(
    r"(?:\w+[ _])?(?:answer|author|category|comment|customer|date|feedback|label|message|name"
    r"|note|question|rating|respondent|response|review|score|sentiment|status|type|user)s?",
    re.IGNORECASE,
)


class _Column(NamedTuple):
    """A column's cell in the first row, and its filled cells in the other rows."""

    top: str
    below: list[str]


def find_header(rows: Sequence[Cells], options: ReadOptions) -> int:
    """The row with the most field names, or else the first that is as wide as the table."""
    known = [count_known(cells, options) for cells in rows]
    if max(known) > 1:
        return known.index(max(known))
    widths = [width(cells) for cells in rows]
    usual_width = median_high(widths)
    first_wide = next(row for row, each in enumerate(widths) if each >= usual_width)
    if known[first_wide]:
        return first_wide
    # One such word may be chance, unless it comes before the data and is not a lone title.
    for row in range(first_wide):
        if known[row] and (widths[row] > 1 or row + 1 == first_wide):
            return row
    return first_wide


def width(cells: Cells) -> int:
    """The number of cells up to the last that is filled."""
    count = len(cells)
    while count and cells[count - 1] == "":
        count -= 1
    return count


def starts_with_data(rows: Sequence[Cells]) -> bool:
    """Whether a first row with no known field name is data, like the rows below it."""
    is_repeated = len(rows) > 1 and rows[0] == rows[1]
    if is_repeated or _start_with_like_codes(rows):
        return True
    columns = [
        _Column(str(top), [str(cell) for cell in below if cell != ""])
        for top, *below in zip_longest(*rows, fillvalue="")
    ]
    filled = [column for column in columns if column.below]
    if any(_is_heading(column.top, column.below) for column in filled if column.top):
        return False
    if any(_is_sentence(column.top) for column in columns):
        return True
    has_phrase = any(_words(column.top) >= _PHRASE_WORDS for column in filled)
    return has_phrase and all(map(_top_is_about_as_long, filled))


def _start_with_like_codes(rows: Sequence[Cells]) -> bool:
    """Whether the first cells differ only in their digits, as A-1 and A-27 do."""
    shapes = {re.sub(r"\d+", "0", str(cells[0])) for cells in rows if cells}
    return len(shapes) == 1 and "0" in shapes.pop()


def _top_is_about_as_long(column: _Column) -> bool:
    return _words(column.top) * _LENGTH_RATIO > _usual_words(column.below)


def _is_sentence(cell: str) -> bool:
    """A question is none, since surveys use questions as headings."""
    return _words(cell) > _SENTENCE_WORDS and "?" not in cell


def _is_heading(top: str, below: list[str]) -> bool:
    """Whether a cell is of another kind than those below it."""
    if top in below:
        return False
    if all(map(_FIGURE.fullmatch, below)):
        return not _FIGURE.fullmatch(top)
    if _is_sentence(top):
        return _usual_words(below) < _PHRASE_WORDS
    if _HEADING.fullmatch(top):
        return True

    is_prompt = top.endswith(("?", ":")) and not any(cell.endswith(top[-1]) for cell in below)
    is_phrase = _words(top) >= _PHRASE_WORDS
    no_phrase_below = max(map(_words, below)) < _PHRASE_WORDS
    far_longer = _words(top) >= _LENGTH_RATIO * _usual_words(below)
    few_labels_below = len(set(below)) * 5 <= len(below)
    return is_prompt or (is_phrase and (no_phrase_below or far_longer)) or few_labels_below


def _usual_words(cells: list[str]) -> int:
    return median_high(map(_words, cells))


def _words(cell: str) -> int:
    return len(cell[:1000].split())
