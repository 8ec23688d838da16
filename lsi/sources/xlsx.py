"""XLSX: each visible sheet is a table, and each row a document."""

import datetime
import io
import re
import warnings
from collections.abc import Iterator
from contextlib import closing
from itertools import islice
from typing import Any

from lsi.errors import InputError
from lsi.records import Skipped
from lsi.sources import tables
from lsi.sources.documents import kept_apart
from lsi.sources.options import ReadOptions
from lsi.sources.outcomes import Item, Notice

_MAX_ROWS = 1 << 20  # Excel's own.
_PADDED = re.compile(r"0[0 -]*0")


def read(path: str, package: io.BytesIO, options: ReadOptions) -> Iterator[Item]:
    import openpyxl

    # Its warnings are about what saving would lose, and some come only as the rows are read.
    warnings.filterwarnings("ignore", module="openpyxl")
    book = openpyxl.load_workbook(package, read_only=True, data_only=True, keep_links=False)
    with closing(book):
        sheets = ((sheet.title, _read_sheet(path, sheet, options)) for sheet in book.worksheets)
        yield from kept_apart(path, sheets)


def _read_sheet(path: str, sheet: Any, options: ReadOptions) -> Iterator[Item]:
    if sheet.sheet_state != "visible":
        yield Notice(path, f"hidden sheet {sheet.title!r} left out")
        return
    try:
        yield from tables.read(path, _rows(sheet), options, sheet=sheet.title)
    except InputError as error:
        yield Skipped(path, f"sheet {sheet.title!r}: {error}")


def _rows(sheet: Any) -> Iterator[tables.Row]:
    sheet.reset_dimensions()  # Some exporters state A1:A1, which would hide every other cell.
    for number, cells in enumerate(islice(sheet.iter_rows(), _MAX_ROWS), start=1):
        yield number, [_value(cell) for cell in cells]


def _value(cell: Any) -> Any:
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
    return value


def _padded(number: int, pattern: str) -> str:
    """A code as the sheet shows it: 7 in the format 000 is 007."""
    places = pattern.count("0")
    digits = str(number).zfill(places)
    return digits[:-places] + pattern.replace("0", "{}").format(*digits[-places:])
