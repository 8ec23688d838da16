"""Rows of cells to records: where the header is, and which rows hold data."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from statistics import median_high
from typing import Any

from lsi.errors import InputError
from lsi.sources import headers
from lsi.sources.documents import SAMPLE_SIZE, Numbered, from_records
from lsi.sources.fields import FieldFinder, count_known
from lsi.sources.lookahead import peek
from lsi.sources.options import ReadOptions
from lsi.sources.outcomes import Item, Notice

Cells = list[Any]  # An empty cell is "".
Row = tuple[int, Cells | InputError]

HEADER_SEARCH = 30


def read(path: str, rows: Iterable[Row], options: ReadOptions, sheet: str = "") -> Iterator[Item]:
    filled = (row for row in rows if isinstance(row[1], InputError) or width(row[1]))
    first, rows = peek(filled, HEADER_SEARCH)
    if not first:
        return
    top = [[] if isinstance(cells, InputError) else cells for _, cells in first]
    if options.header is not False and isinstance(first[0][1], InputError):
        raise InputError(f"line {first[0][0]}: {first[0][1]}")  # No row can stand in for a header.
    start, place = find_header(top, options), "row" if sheet else "line"
    guessing = options.header is None and not count_known(top[start], options)
    if options.header is False or (guessing and headers.is_data(top[start:])):
        header, start = [""] * max(map(len, top)), -1
        if guessing:
            fields = "the fields are 'column 1', 'column 2' and so on"
            yield Notice(path, f"no header found: {fields}; --header says that there is one")
    else:
        header = top[start]
        where, remedy = f"{place} {first[start][0]}", "; --no-header reads every row as data"
        if start > 0:
            left_out = f"the header is {where}; what is above is left out"
            yield Notice(path, left_out + (remedy if options.header is None else ""))
        elif guessing:
            yield Notice(path, f"{where} is taken as the header{remedy}")
    records = _records(header, islice(rows, start + 1, None), ragged=bool(sheet))
    yield from from_records(path, _checked(records, options), options, place, sheet)


def find_header(rows: Sequence[Cells], options: ReadOptions) -> int:
    """The row with the most field names, or else the first that is as wide as the table."""
    usual = median_high(map(width, rows))
    wide = next(n for n, cells in enumerate(rows) if width(cells) >= usual)
    known = [count_known(cells, options) for cells in rows]
    if max(known) > 1:
        return known.index(max(known))
    # One such word may be chance, unless it comes before the data and is not a lone title.
    named = (n for n in range(wide) if known[n] and (width(rows[n]) > 1 or n + 1 == wide))
    return wide if known[wide] else next(named, wide)


def width(cells: Cells) -> int:
    return next((n for n in range(len(cells), 0, -1) if cells[n - 1] != ""), 0)


def _records(header: Cells, rows: Iterable[Row], ragged: bool) -> Iterator[Numbered]:
    """In a sheet, a cell beyond the header is a note. In text, it means that cells have shifted."""
    names = _names(header)
    blank = {name: "" for name, cell in zip(names, header, strict=True) if cell != ""}
    for number, cells in rows:
        if isinstance(cells, InputError):
            yield number, cells
        elif (used := width(cells)) > len(header) and not ragged:
            reason = f"{used} cells under {len(header)} headings: quote cells with a separator"
            yield number, InputError(reason)
        elif len(cells) == 1 < width(header) and not ragged:
            yield number, InputError(f"1 cell under {len(header)} headings: check its separators")
        elif cells != header:  # Joined exports repeat it.
            wider = names if used <= len(names) else _names(header + [""] * (used - len(names)))
            pairs = zip(wider, cells, strict=False)
            yield number, blank | {name: cell for name, cell in pairs if cell != ""}


def _names(header: Cells) -> list[str]:
    names: dict[str, None] = {}
    for column, cell in enumerate(header, start=1):
        name = " ".join(str(cell).split()) or f"column {column}"
        while name in names:
            name = f"{name} {column}"
        names[name] = None
    return list(names)


def _checked(records: Iterator[Numbered], options: ReadOptions) -> Iterator[Numbered]:
    """All rows share their fields, so one that is missing is reported once, not for each row."""
    first, records = peek(records, SAMPLE_SIZE)
    if sample := [record for _, record in first if not isinstance(record, InputError)]:
        FieldFinder(sample, options).roles(max(sample, key=len))
    return records
