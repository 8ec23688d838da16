"""A table's rows to documents, by way of a record for each row below the header."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from lsi.errors import InputError
from lsi.sources.options import ReadOptions
from lsi.sources.outcomes import Item, Notice
from lsi.sources.tables.documents import NumberedRecord, from_records, sample_records
from lsi.sources.tables.fields import FieldFinder, count_known
from lsi.sources.tables.headers import HEADER_SEARCH, Cells, find_header, starts_with_data, width
from lsi.sources.tables.lookahead import peek


class Row(NamedTuple):
    """A row's number in its file or sheet, and its cells or the reason why it cannot be read."""

    number: int
    cells: Cells | InputError


class _Header(NamedTuple):
    """A table's headings, how many rows come before its data, and what to tell the user."""

    cells: Cells
    data_start: int
    notice: str = ""


def from_rows(
    path: str, rows: Iterable[Row], options: ReadOptions, sheet: str = ""
) -> Iterator[Item]:
    """``sheet`` names the table if it is part of a workbook."""
    filled = (row for row in rows if isinstance(row.cells, InputError) or width(row.cells))
    first_rows, rows = peek(filled, HEADER_SEARCH)
    if not first_rows:
        return
    unit = "row" if sheet else "line"
    header = _choose_header(first_rows, options, unit)
    if header.notice:
        yield Notice(path, header.notice)
    data_rows = islice(rows, header.data_start, None)
    records = _records(header.cells, data_rows, ragged=bool(sheet))
    records = _check_fields(records, options)
    yield from from_records(path, records, options, unit, sheet)


def _choose_header(rows: list[Row], options: ReadOptions, unit: str) -> _Header:
    table = [[] if isinstance(row.cells, InputError) else row.cells for row in rows]
    no_headings = [""] * max(map(len, table))
    if options.header is False:
        return _Header(no_headings, data_start=0)
    first = rows[0]
    if isinstance(first.cells, InputError):  # No other row can stand in for a header.
        raise InputError(f"line {first.number}: {first.cells}")

    position = find_header(table, options)
    guessing = options.header is None and not count_known(table[position], options)
    if guessing and starts_with_data(table[position:]):
        fields = "the fields are 'column 1', 'column 2' and so on"
        notice = f"no header found: {fields}; --header says that there is one"
        return _Header(no_headings, data_start=0, notice=notice)

    where = f"{unit} {rows[position].number}"
    remedy = "; --no-header reads every row as data" if options.header is None else ""
    if position > 0:
        notice = f"the header is {where}; what is above is left out{remedy}"
    elif guessing:
        notice = f"{where} is taken as the header{remedy}"
    else:
        notice = ""
    return _Header(table[position], data_start=position + 1, notice=notice)


def _records(header: Cells, rows: Iterable[Row], ragged: bool) -> Iterator[NumberedRecord]:
    """In a sheet, a cell beyond the header is a note. In text, it means that cells have shifted."""
    names = _names(header)
    blank_record = {name: "" for name, cell in zip(names, header, strict=True) if cell != ""}
    for number, cells in rows:
        if isinstance(cells, InputError):
            yield number, cells
            continue
        used = width(cells)
        extra = used - len(header)
        if not ragged and extra > 0:
            reason = f"{used} cells under {len(header)} headings: quote cells with a separator"
            yield number, InputError(reason)
        elif not ragged and len(cells) == 1 and width(header) > 1:
            yield number, InputError(f"1 cell under {len(header)} headings: check its separators")
        elif cells != header:  # Joined exports repeat it.
            row_names = _names([*header, *[""] * extra]) if extra > 0 else names
            pairs = zip(row_names, cells, strict=False)
            yield number, blank_record | {name: cell for name, cell in pairs if cell != ""}


def _names(header: Cells) -> list[str]:
    """A distinct field name for each column."""
    names: dict[str, None] = {}
    for column, cell in enumerate(header, start=1):
        name = " ".join(str(cell).split()) or f"column {column}"
        while name in names:
            name = f"{name} {column}"
        names[name] = None
    return list(names)


def _check_fields(
    records: Iterator[NumberedRecord], options: ReadOptions
) -> Iterator[NumberedRecord]:
    """All rows share their fields, so one that is missing is reported once, not for each row."""
    sample, records = sample_records(records)
    if sample:
        fullest = max(sample, key=len)
        FieldFinder(sample, options).roles(fullest)  # Raises if a field is missing.
    return records
