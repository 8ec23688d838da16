"""What files of queries and of judgments share: small, read whole, and often a table."""

import csv
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from lsi.errors import InputError
from lsi.sources.encoding.decoding import NOT_DECODED, TextFile, is_decoded, open_text

# Headings are matched in lower case, without spaces or punctuation.
QUERY_ID = "(q|query|topic)?(id|no|num|number)"

_QUOTED = re.compile(r'"((?:[^"]|"")*)"')


class Line(NamedTuple):
    """A line of a file, split into cells."""

    number: int
    cells: list[str]


def plain_or_gzipped(path: Path) -> Path:
    """``path``, or its gzipped copy if there is one."""
    gzipped = path.with_name(f"{path.name}.gz")
    return gzipped if gzipped.exists() else path


@contextmanager
def open_strictly(path: Path) -> Iterator[TextFile]:
    """Open a file in which any fault is fatal, since a lost line would change every figure."""
    try:
        with open_text(path) as file:
            lines = list(file.lines)
            if not all(map(is_decoded, lines)):
                raise InputError(NOT_DECODED)
            yield replace(file, lines=iter(lines))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def split_lines(lines: list[str], delimiter: str | None, headings: Sequence[str]) -> list[Line]:
    """The lines that are not blank. A ``delimiter`` of None is any white space.

    A header that has all the ``headings`` (patterns) picks those columns, in their order.
    One that only begins with the first of them is dropped, and leaves the columns as they are.
    """
    numbered = (Line(number, _cells(text, delimiter)) for number, text in enumerate(lines, start=1))
    table = [line for line in numbered if any(line.cells)]
    if not table:
        return []
    first, *rest = table
    names = [re.sub(r"[\W_]", "", cell).lower() for cell in first.cells]
    matches = [_find_column(heading, names) for heading in headings]
    columns = [column for column in matches if column is not None]
    if len(columns) == len(headings):
        return [_pick_columns(line, columns) for line in rest]
    starts_with_first_heading = matches[0] == 0
    return rest if starts_with_first_heading else table


def _find_column(heading: str, names: list[str]) -> int | None:
    return next((column for column, name in enumerate(names) if re.fullmatch(heading, name)), None)


def _pick_columns(line: Line, columns: list[int]) -> Line:
    cells = [line.cells[column] if column < len(line.cells) else "" for column in columns]
    return Line(line.number, cells)


def _cells(line: str, delimiter: str | None) -> list[str]:
    if delimiter in (",", ";"):
        cells = [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter), [])]
    else:  # Not csv, which would eat the quotes of a query that begins with a "quoted phrase".
        cells = [_unquoted(cell.strip()) for cell in line.split(delimiter)]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _unquoted(cell: str) -> str:
    quoted = _QUOTED.fullmatch(cell)
    return quoted[1].replace('""', '"') if quoted else cell
