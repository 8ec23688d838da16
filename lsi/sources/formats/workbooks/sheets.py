"""What every kind of workbook gives, so that a cell reads the same whichever it was saved as."""

import datetime
from collections.abc import Iterable
from typing import NamedTuple

from lsi.errors import InputError
from lsi.sources import limits
from lsi.sources.formats.package import Package
from lsi.sources.tables.headers import Cell
from lsi.sources.tables.rows import Row

MAX_COLUMNS = 1 << 14  # Excel's own, and LibreOffice's.
_MAX_DIGITS = 18
ENCRYPTED = "encrypted: save a copy without the password"

Value = Cell | datetime.date | datetime.time | datetime.timedelta


class Sheet(NamedTuple):
    """``notes`` are its comments and text boxes, and are complete once ``rows`` has been read."""

    name: str
    is_visible: bool
    rows: Iterable[Row]
    notes: Iterable[str] = ()


class Expansion:
    """Shared strings and repeated cells are a kind of compression, and have the same limit."""

    def __init__(self, package: Package) -> None:
        self._packed_size = package.data.getbuffer().nbytes
        self._size = 0

    def add(self, characters: int) -> None:
        limits.check_expansion(self._packed_size, self._size + characters)
        self._size += characters


class SharedStrings:
    """The texts of a workbook, to which its cells refer by position."""

    def __init__(self, package: Package, texts: list[str]) -> None:
        self._texts = texts
        self._expansion = Expansion(package)

    def get(self, position: int | None) -> str:
        if position is None or position >= len(self._texts):
            raise InputError("the text of a cell is missing from the file: save or export it again")
        text = self._texts[position]
        self._expansion.add(len(text))
        return text


def place(cells: list[Cell], column: int, cell: Cell) -> None:
    """Put a cell into its row. If its column is taken, it goes at the end."""
    if cell == "":
        return
    if column < len(cells) and cells[column] == "":
        cells[column] = cell
    else:
        cells += [""] * (min(column, MAX_COLUMNS - 1) - len(cells))
        cells.append(cell)


def whole_number(stated: str) -> int | None:
    """A count or a position, unless it is missing or longer than any real one."""
    return int(stated) if stated.isdecimal() and len(stated) <= _MAX_DIGITS else None


def as_cell(value: Value) -> Cell:
    """Text is trimmed, a date is an ISO string, and a whole number has no fraction."""
    if isinstance(value, str):
        return value.replace("\r\n", "\n").strip()
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, datetime.timedelta):
        return str(value)
    if isinstance(value, float):
        return int(value) if value.is_integer() and abs(value) < 2**53 else value
    return value if abs(value) < 2**63 else str(value)
