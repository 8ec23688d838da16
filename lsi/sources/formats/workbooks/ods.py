"""OpenDocument spreadsheets, in which a run of equal rows or cells is written once."""

import datetime
import re
from collections.abc import Iterator
from itertools import groupby
from typing import TYPE_CHECKING, NamedTuple

from lsi.errors import InputError
from lsi.sources.formats.package import Package
from lsi.sources.formats.workbooks.sheets import (
    ENCRYPTED,
    MAX_COLUMNS,
    Expansion,
    Sheet,
    Value,
    as_cell,
    whole_number,
)
from lsi.sources.formats.workbooks.streaming import elements
from lsi.sources.tables.headers import Cell
from lsi.sources.tables.rows import Row

if TYPE_CHECKING:
    from lxml.etree import _Element as Element

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "style", "table", "text")
)
_MANIFEST = "META-INF/manifest.xml"
_CELLS = (f"{_TABLE}table-cell", f"{_TABLE}covered-table-cell")
_PARAGRAPHS = (f"{_TEXT}p", f"{_TEXT}h")
_SPACES = {f"{_TEXT}s": " ", f"{_TEXT}tab": "\t", f"{_TEXT}line-break": "\n"}
_PADDED = re.compile(r"0[0-9 -]*[0-9]|[0-9]+-[0-9 -]*[0-9]")
_DURATION = re.compile(r"PT(\d{1,7})H(\d\d?)M(\d\d?(?:\.\d+)?)S")
# What a repeated row or cell costs beside its text, in characters.
_ROW_OVERHEAD, _CELL_OVERHEAD = 200, 10


class _Table(NamedTuple):
    element: "Element"
    name: str
    is_visible: bool


def sheets(package: Package) -> Iterator[Sheet]:
    if _MANIFEST in package.names and b"encryption-data" in package.read(_MANIFEST):
        raise InputError(ENCRYPTED)
    reader = _RowReader(Expansion(package))
    for table, own in groupby(_table_contents(package), key=lambda pair: pair[0]):
        notes: list[str] = []
        rows = reader.rows((element for _, element in own), notes)
        yield Sheet(table.name, table.is_visible, rows, notes)


def _table_contents(package: Package) -> Iterator[tuple[_Table, "Element"]]:
    """Each row, and the shapes that float above the rows, with their table."""
    hidden_styles: set[str | None] = set()
    tags = (f"{_STYLE}table-properties", f"{_TABLE}table-row", f"{_TABLE}shapes")
    for element in elements(package.read("content.xml"), *tags):
        if element.get(f"{_TABLE}display") == "false":
            styles = element.iterancestors(f"{_STYLE}style")
            hidden_styles.update(style.get(f"{_STYLE}name") for style in styles)
        # The outermost, as a shape may hold a table of its own.
        for table in list(element.iterancestors(f"{_TABLE}table"))[-1:]:
            is_visible = table.get(f"{_TABLE}style-name", "") not in hidden_styles
            yield _Table(table, table.get(f"{_TABLE}name", "Sheet"), is_visible), element


class _RowReader(NamedTuple):
    expansion: Expansion

    def rows(self, contents: Iterator["Element"], notes: list[str]) -> Iterator[Row]:
        number = 1
        for element in contents:
            notes += _notes(element)
            if element.tag != f"{_TABLE}table-row":
                continue
            repeats = _repeats(element, "rows")
            if cells := self._cells(element):
                size = _ROW_OVERHEAD + sum(map(_size, cells)) if repeats > 1 else 0
                yield Row(number, cells)
                self.expansion.add(size * (repeats - 1))
                yield from (Row(number + copy, cells) for copy in range(1, repeats))
            number += repeats

    def _cells(self, row: "Element") -> list[Cell]:
        cells: list[Cell] = []
        column = 0
        for element in row.iterchildren(*_CELLS):
            repeats = _repeats(element, "columns")
            cell = as_cell(_value(element))
            if cell != "":
                self.expansion.add(_size(cell) * (repeats - 1))
                cells += [""] * (min(column, MAX_COLUMNS) - len(cells))
                cells += [cell] * repeats
            column += repeats
        return cells


def _size(cell: Cell) -> int:
    return len(str(cell)) + _CELL_OVERHEAD


def _repeats(element: "Element", what: str) -> int:
    stated = element.get(f"{_TABLE}number-{what}-repeated", "")
    return whole_number(stated) or 1


def _value(cell: "Element") -> Value:
    shown = "\n".join(map(_text, cell.iterchildren(*_PARAGRAPHS)))
    kind = cell.get(f"{_OFFICE}value-type")
    if kind in ("float", "percentage", "currency") and not _PADDED.fullmatch(shown):
        try:
            return float(cell.get(f"{_OFFICE}value", ""))
        except ValueError:
            return shown
    if kind == "boolean":
        return cell.get(f"{_OFFICE}boolean-value") == "true"
    if kind == "date":
        return cell.get(f"{_OFFICE}date-value", shown).removesuffix("T00:00:00")
    if kind == "time" and (time := _DURATION.fullmatch(cell.get(f"{_OFFICE}time-value", ""))):
        hours, minutes, seconds = map(float, time.groups())
        elapsed = datetime.timedelta(hours=hours, minutes=minutes, seconds=seconds)
        return elapsed if elapsed.days else (datetime.datetime.min + elapsed).time()
    return shown or cell.get(f"{_OFFICE}string-value", "")


def _notes(element: "Element") -> Iterator[str]:
    """The paragraphs that are not a cell's own are those of comments and shapes."""
    for paragraph in element.iter(*_PARAGRAPHS):
        parent = paragraph.getparent()
        if parent is not None and parent.tag not in _CELLS:
            yield _text(paragraph)


def _text(element: "Element") -> str:
    pieces = [element.text or ""]
    for child in element:
        tag = str(child.tag)
        if tag.startswith(_TEXT):  # Anything else, such as a picture, is no part of the text.
            pieces.append(_SPACES.get(tag) or _text(child))
        pieces.append(child.tail or "")
    return "".join(pieces)
