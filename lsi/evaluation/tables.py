"""What files of queries and of judgments share: small, read whole, and often a table."""

import csv
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from lsi.errors import InputError
from lsi.sources.decoding import NOT_DECODED, TextFile, is_decoded, open_text

Row = tuple[int, list[str]]

# Headings are matched in lower case, without spaces or punctuation.
QUERY_ID = "(q|query|topic)?(id|no|num|number)"

_QUOTED = re.compile(r'"((?:[^"]|"")*)"')


@contextmanager
def opened(path: Path) -> Iterator[TextFile]:
    """Open a file in which any fault is fatal, since a lost line would change every figure."""
    try:
        with open_text(path) as file:
            lines = list(file.lines)
            if not all(map(is_decoded, lines)):
                raise InputError(NOT_DECODED)
            yield replace(file, lines=iter(lines))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def rows(lines: list[str], delimiter: str | None, headings: Sequence[str]) -> list[Row]:
    """Line numbers and cells, without blank rows. A ``delimiter`` of None is any white space.

    A header that has all the ``headings`` (patterns) picks those columns, in their order.
    One that only begins with the first of them is dropped, and leaves the columns as they are.
    """
    table = [(number, _cells(line, delimiter)) for number, line in enumerate(lines, start=1)]
    table = [(number, cells) for number, cells in table if any(cells)]
    names = [re.sub(r"[\W_]", "", cell).lower() for cell in table[0][1]] if table else []
    columns = [_column(heading, names) for heading in headings]
    if -1 not in columns:
        return [
            (n, [cells[c] if c < len(cells) else "" for c in columns]) for n, cells in table[1:]
        ]
    return table[1:] if columns[0] == 0 else table


def _column(heading: str, names: list[str]) -> int:
    return next((column for column, name in enumerate(names) if re.fullmatch(heading, name)), -1)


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
