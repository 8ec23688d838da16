"""XLSX: each visible sheet is a table, and each row a document."""

import datetime
import re
import warnings
from collections.abc import Iterator
from contextlib import closing
from itertools import islice
from typing import TYPE_CHECKING, cast

from lsi.errors import InputError
from lsi.records import Skipped
from lsi.sources.formats.package import Package
from lsi.sources.opening import ByteFile
from lsi.sources.options import ReadOptions
from lsi.sources.outcomes import Item, Notice
from lsi.sources.tables.headers import Cell
from lsi.sources.tables.parts import Part, join_parts
from lsi.sources.tables.rows import Row, from_rows

if TYPE_CHECKING:
    from openpyxl.cell.cell import Cell as SheetCell
    from openpyxl.cell.cell import MergedCell
    from openpyxl.worksheet._read_only import ReadOnlyWorksheet

_MAX_ROWS = 1 << 20  # Excel's own.
_PADDED = re.compile(r"0[0 -]*0")


def read_xls(file: ByteFile, options: ReadOptions) -> Iterator[Item]:
    raise NotImplementedError


def read(package: Package, options: ReadOptions) -> Iterator[Item]:
    import openpyxl

    path = package.path

    # Its warnings are about what saving would lose, and some come only as the rows are read.
    warnings.filterwarnings("ignore", module="openpyxl")
    book = openpyxl.load_workbook(package.data, read_only=True, data_only=True, keep_links=False)
    with closing(book):
        sheets = (Part(sheet.title, _read_sheet(path, sheet, options)) for sheet in book.worksheets)
        yield from join_parts(path, sheets)


def _read_sheet(path: str, sheet: "ReadOnlyWorksheet", options: ReadOptions) -> Iterator[Item]:
    if sheet.sheet_state != "visible":
        yield Notice(path, f"hidden sheet {sheet.title!r} left out")
        return
    try:
        yield from from_rows(path, _rows(sheet), options, sheet=sheet.title)
    except InputError as error:
        yield Skipped(path, f"sheet {sheet.title!r}: {error}")


def _rows(sheet: "ReadOnlyWorksheet") -> Iterator[Row]:
    sheet.reset_dimensions()  # Some exporters state A1:A1, which would hide every other cell.
    for number, cells in enumerate(islice(sheet.rows, _MAX_ROWS), start=1):
        yield Row(number, [_value(cell) for cell in cells])


def _value(cell: "SheetCell | MergedCell") -> Cell:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, str):
        return value.replace("_x000D_", "").replace("\r\n", "\n").strip()
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, datetime.timedelta):
        return str(value)
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        value = int(value)
    if type(value) is int:
        pattern = (cell.number_format or "").replace("\\", "")
        if value >= 0 and _PADDED.fullmatch(pattern):
            return _padded(value, pattern)
        return value if abs(value) < 2**63 else str(value)
    return cast(Cell, value)  # A float or a bool: formulas are read as their results.


def _padded(number: int, pattern: str) -> str:
    """A code as the sheet shows it: 7 in the format 000 is 007."""
    places = pattern.count("0")
    digits = str(number).zfill(places)
    return digits[:-places] + pattern.replace("0", "{}").format(*digits[-places:])
