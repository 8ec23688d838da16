"""A table's rows to documents, by way of a record for each row below the header."""

from collections.abc import Container, Iterable, Iterator
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from lsi.errors import InputError
from lsi.records import Document
from lsi.sources import limits
from lsi.sources.lookahead import peek
from lsi.sources.options import ReadOptions
from lsi.sources.outcomes import STDIN, Item, Notice
from lsi.sources.stdin_ids import stdin_id
from lsi.sources.tables.cells import joined
from lsi.sources.tables.documents import NumberedRecord, check_fields, from_records
from lsi.sources.tables.fields import count_known
from lsi.sources.tables.headers import (
    HEADER_SEARCH,
    Cell,
    Cells,
    find_header,
    starts_with_data,
    width,
)

_CAPTION_ROWS = 3  # More than this above a header is a text of its own.
_ROW_OVERHEAD = 10  # So that a row of one cell may stand under some thousands of headings.


class Row(NamedTuple):
    """A row's number in its file or sheet, and its cells or the reason why it cannot be read."""

    number: int
    cells: Cells | InputError


class _Header(NamedTuple):
    """A table's headings, how many rows come before its data, and what to tell the user."""

    cells: Cells
    data_start: int
    notice: str = ""
    is_guess: bool = False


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
    items = from_records(path, check_fields(records, options), options, unit, sheet, is_grid=True)
    if options.text_fields or not header.data_start:
        yield from items
        return

    above = [_line(row.cells) for row in first_rows[: header.data_start - 1]]
    top_id = ":".join(filter(None, (path, sheet, str(first_rows[0].number))))
    # What is taken for a header may be data after all, and must still be found.
    lines = [*above, _line(header.cells)] if header.is_guess else above
    caption = joined(lines)
    if caption and len(above) > _CAPTION_ROWS:
        yield _top_document(path, top_id, lines)
        caption = ""
    for item in items:
        if caption and isinstance(item, Document):
            item = replace(item, tags=(*item.tags, caption))
            caption = ""
        yield item
    if caption:
        yield _top_document(path, top_id, lines)


def _line(cells: Cells | InputError) -> str:
    return "" if isinstance(cells, InputError) else joined(cells)


def _top_document(path: str, id_: str, lines: list[str]) -> Document:
    text = "\n".join(filter(None, lines))
    return Document(stdin_id({"text": text}) if path == STDIN else id_, text)


def _choose_header(rows: list[Row], options: ReadOptions, unit: str) -> _Header:
    table = [[] if isinstance(row.cells, InputError) else row.cells for row in rows]
    no_headings = [""] * max(map(len, table))
    if options.header is False:
        return _Header(no_headings, data_start=0)
    first = rows[0]
    if isinstance(first.cells, InputError):  # No other row can stand in for a header.
        raise InputError(f"line {first.number}: {first.cells}")

    position = find_header(table, options)
    known = count_known(table[position], options)
    where = f"{unit} {rows[position].number}"
    guessing = options.header is None and not known
    is_last = position == len(rows) - 1 and len(rows) < HEADER_SEARCH
    if is_last:
        is_named = options.header or options.text_fields or options.id_field
        # An export of no records has to stay empty, but a sheet's only row is what it says.
        is_empty_export = unit == "line" and position == 0 and _is_surely_header(table[0], known)
        if is_named or is_empty_export:
            notice = f"{where} is a header with no rows below it; --no-header reads it as data"
            return _Header(table[position], data_start=position + 1, notice=notice)
    if is_last or (guessing and starts_with_data(table[position:])):
        fields = "the fields are 'column 1', 'column 2' and so on"
        notice = f"no header found: {fields}; --header says that there is one"
        return _Header(no_headings, data_start=0, notice=notice)

    remedy = "; --no-header reads every row as data" if options.header is None else ""
    if position > 0:
        fate = "is left out" if options.text_fields else "is searched, but has no fields"
        notice = f"the header is {where}; what is above {fate}{remedy}"
    elif guessing:
        notice = f"{where} is taken as the header{remedy}"
    else:
        notice = ""
    return _Header(table[position], position + 1, notice, is_guess=guessing)


def _is_surely_header(cells: Cells, known_names: int) -> bool:
    return known_names >= min(2, width(cells))


def _records(header: Cells, rows: Iterable[Row], ragged: bool) -> Iterator[NumberedRecord]:
    """In a sheet, a cell beyond the header is a note. In text, it means that cells have shifted."""
    names = _names(header)
    taken = set(names)
    headings = header[: width(header)]
    blank_record: dict[str, Cell] = {
        name: "" for name, cell in zip(names, header, strict=True) if cell != ""
    }
    given = padded = 0
    for number, cells in rows:
        if isinstance(cells, InputError):
            yield number, cells
            continue
        used = width(cells)
        extra = used - len(header)
        if not ragged and extra > 0:
            reason = f"{used} cells under {len(header)} headings: quote cells with a separator"
            yield number, InputError(reason)
        elif not ragged and len(cells) == 1 and len(headings) > 1:
            yield number, InputError(f"1 cell under {len(header)} headings: check its separators")
        elif used != len(headings) or cells[:used] != headings:  # Joined exports repeat them.
            # Each row gets every field, so short rows under a wide header act as compression.
            given += len(cells) + _ROW_OVERHEAD
            padded += len(blank_record)
            limits.check_expansion(given, padded)
            record = blank_record.copy()
            for column, cell in enumerate(cells):
                if cell != "":
                    name = (
                        names[column] if column < len(names) else _distinct("", column + 1, taken)
                    )
                    record[name] = cell
            yield number, record


def _names(header: Cells) -> list[str]:
    """A distinct field name for each column."""
    names: dict[str, None] = {}
    for column, cell in enumerate(header, start=1):
        names[_distinct(str(cell), column, names)] = None
    return list(names)


def _distinct(heading: str, column: int, taken: Container[str]) -> str:
    name = " ".join(heading.split()) or f"column {column}"
    while name in taken:
        name = f"{name} {column}"
    return name
