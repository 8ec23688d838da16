"""Whether a first row with no known field name is a header, or data like the rows below it."""

import re
from collections.abc import Sequence
from itertools import zip_longest
from statistics import median_high

_PHRASE_WORDS = 3
_SENTENCE_WORDS = 10
_LENGTH_RATIO = 3
_FIGURE = re.compile(r"\W*\d[\d\W_TZ]*")  # A number, an amount or a date.
_HEADING = re.compile(
    r"(?:\w+[ _])?(?:answer|author|category|comment|customer|date|feedback|label|message|name"
    r"|note|question|rating|respondent|response|review|score|sentiment|status|type|user)s?",
    re.IGNORECASE,
)


def is_data(rows: Sequence[Sequence[object]]) -> bool:
    shapes = {re.sub(r"\d+", "0", str(cells[0])) for cells in rows if cells}
    if len(shapes) == 1 and "0" in shapes.pop():  # Every row starts with the same kind of code.
        return True
    columns = [
        (str(top), [str(cell) for cell in below if cell != ""])
        for top, *below in zip_longest(*rows, fillvalue="")
    ]
    if any(_heads(top, below) for top, below in columns if top and below):
        return False
    if any(_words(top) > _SENTENCE_WORDS and "?" not in top for top, _ in columns):
        return True
    return any(_words(top) >= _PHRASE_WORDS and below for top, below in columns) and all(
        top and _words(top) * _LENGTH_RATIO > _usual_words(below) for top, below in columns if below
    )


def _heads(top: str, below: list[str]) -> bool:
    """Whether a cell is of another kind than those below it."""
    if top in below:
        return False
    if all(map(_FIGURE.fullmatch, below)):
        return not _FIGURE.fullmatch(top)
    if _words(top) > _SENTENCE_WORDS and "?" not in top:
        return _usual_words(below) < _PHRASE_WORDS
    return (
        _HEADING.fullmatch(top) is not None
        or (top.endswith(("?", ":")) and not any(cell.endswith(top[-1]) for cell in below))
        or (_words(top) >= _PHRASE_WORDS > max(map(_words, below)))
        or (_words(top) >= _PHRASE_WORDS and _words(top) >= _LENGTH_RATIO * _usual_words(below))
        or len(set(below)) * 5 <= len(below)  # A few labels, and it is none of them.
    )


def _usual_words(cells: list[str]) -> int:
    return median_high(map(_words, cells))


def _words(cell: str) -> int:
    return len(cell[:1000].split())
