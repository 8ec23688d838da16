"""Rows of cells to records: where the header is, and which rows hold data."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from statistics import median_high
from typing import Any

from lsi.errors import InputError
from lsi.sources.documents import SAMPLE_SIZE, Numbered, from_records
from lsi.sources.fields import FieldFinder, count_known
from lsi.sources.lookahead import peek
from lsi.sources.options import ReadOptions
from lsi.sources.outcomes import Item, Notice

Cells = list[Any]  # An empty cell is "".
Row = tuple[int, Cells | InputError]

HEADER_SEARCH = 30
_SENTENCE_WORDS = 10


def read(path: str, rows: Iterable[Row], options: ReadOptions, sheet: str = "") -> Iterator[Item]:
    filled = (row for row in rows if isinstance(row[1], InputError) or width(row[1]))
    first, rows = peek(filled, HEADER_SEARCH)
    if not first:
        return
    top = [[] if isinstance(cells, InputError) else cells for _, cells in first]
    if isinstance(first[0][1], InputError):  # It may be the header, for which no row can stand in.
        raise InputError(f"line {first[0][0]}: {first[0][1]}")
    start, place = find_header(top, options), "row" if sheet else "line"
    if _is_data(top[start:], options):
        header, start = [""] * max(map(len, top)), -1
        yield Notice(path, "no header found: the fields are 'column 1', 'column 2' and so on")
    else:
        header = top[start]
    if start > 0:
        yield Notice(path, f"the header is {place} {first[start][0]}; what is above is left out")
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


def _is_data(rows: Sequence[Cells], options: ReadOptions) -> bool:
    """Whether the would-be header holds a sentence, or starts with a code like the rows below."""
    if count_known(rows[0], options):
        return False
    shapes = {re.sub(r"\d+", "0", str(cells[0])) for cells in rows if cells}
    statements = (cell for cell in map(str, rows[0]) if "?" not in cell)
    return (len(shapes) == 1 and "0" in shapes.pop()) or any(
        len(cell.split(maxsplit=_SENTENCE_WORDS)) > _SENTENCE_WORDS for cell in statements
    )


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
