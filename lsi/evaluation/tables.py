"""What files of queries and of judgments share: small, read whole, and often a table."""

import csv
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from lsi.errors import InputError
from lsi.sources.decoding import NOT_DECODED, TextFile, is_decoded, open_text

Row = tuple[int, list[str]]

_ID_HEADING = re.compile(r"[\W_]*(?:q|query|topic)?[\W_]*(?:id|no|num|number)|query|topic", re.I)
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


def rows(lines: list[str], delimiter: str | None) -> list[Row]:
    """Line numbers and cells, without blank rows or a header. ``None`` splits at white space."""
    table = [(number, _cells(line, delimiter)) for number, line in enumerate(lines, start=1)]
    table = [(number, cells) for number, cells in table if any(cells)]
    has_header = bool(table) and _ID_HEADING.fullmatch(table[0][1][0])
    return table[1:] if has_header else table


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
