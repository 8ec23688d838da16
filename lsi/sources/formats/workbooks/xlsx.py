"""XLSX. Tags are matched in any namespace, since Strict files have namespaces of their own."""

import math
import re
from collections.abc import Iterator
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

from lsi.errors import InputError
from lsi.sources.formats.workbooks import number_formats
from lsi.sources.formats.workbooks.number_formats import Converter
from lsi.sources.formats.workbooks.parts import MISSING_CELLS, Parts
from lsi.sources.formats.workbooks.sheets import (
    MAX_COLUMNS,
    SharedStrings,
    Sheet,
    Value,
    as_cell,
    place,
    whole_number,
)
from lsi.sources.formats.workbooks.streaming import elements
from lsi.sources.tables.headers import Cell
from lsi.sources.tables.rows import Row

if TYPE_CHECKING:
    from lxml.etree import _Element as Element

_ESCAPE = re.compile(r"_x((?![Dd][89A-Fa-f])[0-9A-Fa-f]{4})_")  # Of any but a surrogate.
_WHOLE_NUMBER = re.compile(r"-?[0-9]{1,400}")


def sheets(parts: Parts, workbook: str) -> Iterator[Sheet]:
    root = parts.package.xml(workbook)
    from_1904 = any(each.get("date1904") in ("1", "true") for each in root.iter("{*}workbookPr"))
    strings = SharedStrings(parts.package, _shared_strings(parts, workbook))
    styles = _styles(parts, workbook, from_1904)
    reader = _SheetReader(parts, strings, styles)
    links = parts.links(workbook)
    for sheet in root.iterfind("{*}sheets/{*}sheet"):
        link_id = next((value for key, value in sheet.items() if key.endswith("}id")), "")
        if not link_id:  # A module of macros is listed, but has no cells.
            continue
        part = parts.take_sheet(links.get(link_id))
        is_visible = sheet.get("state") not in ("hidden", "veryHidden")
        yield Sheet(sheet.get("name", "Sheet"), is_visible, reader.rows(part), _notes(parts, part))


class _SheetReader(NamedTuple):
    parts: Parts
    strings: SharedStrings
    styles: dict[int, Converter]

    def rows(self, part: str | None) -> Iterator[Row]:
        if part is None:
            raise InputError(MISSING_CELLS)
        number = 0
        for row in elements(self.parts.package.read(part), "{*}row"):
            number = whole_number(row.get("r", "")) or number + 1
            yield Row(number, self._cells(row))

    def _cells(self, row: "Element") -> list[Cell]:
        cells: list[Cell] = []
        column = -1
        for element in row.iterchildren("{*}c"):
            letters = element.get("r", "").rstrip("0123456789")
            column = _column(letters) if letters else column + 1
            if len(element):
                place(cells, column, as_cell(self._value(element)))
        return cells

    def _value(self, cell: "Element") -> Value:
        """A formula gives the value that was saved with it."""
        saved = ""
        for child in cell.iterchildren("{*}v", "{*}is"):
            if len(child):
                return _rich_text(child)
            saved = child.text or ""
        kind = cell.get("t") or "n"
        if not saved.strip():
            return ""
        if kind == "s":
            return self.strings.get(whole_number(saved.strip()))
        if kind == "b":
            return saved.strip() in ("1", "true")
        if kind == "d":
            return saved.removesuffix("Z").removesuffix(".000").removesuffix("T00:00:00")
        if kind == "n":
            return _number(saved, self.styles.get(whole_number(cell.get("s", "")) or 0))
        return _unescaped(saved)


def _number(saved: str, convert: Converter | None) -> Value:
    try:
        number = int(saved) if _WHOLE_NUMBER.fullmatch(saved) else float(saved)
        if not math.isfinite(number):
            return saved
    except (ValueError, OverflowError):  # Some writers leave the type off a string.
        return saved
    return number_formats.meaning(number, convert)


def _shared_strings(parts: Parts, workbook: str) -> list[str]:
    part = parts.one(workbook, "sharedstrings", "xl/sharedStrings.xml")
    data = parts.package.read(part) if part else b""
    return [_rich_text(each) for each in elements(data, "{*}si")] if data else []


def _styles(parts: Parts, workbook: str, from_1904: bool) -> dict[int, Converter]:
    part = parts.one(workbook, "styles", "xl/styles.xml")
    if part is None or not parts.package.read(part):
        return {}
    root = parts.package.xml(part)
    own = root.iterfind("{*}numFmts/{*}numFmt")
    codes = {each.get("numFmtId", ""): each.get("formatCode", "") for each in own}
    format_ids = [style.get("numFmtId", "") for style in root.iterfind("{*}cellXfs/{*}xf")]
    return number_formats.by_style(format_ids, codes, from_1904)


def _notes(parts: Parts, sheet: str | None) -> Iterator[str]:
    for part in parts.take_linked(sheet, "comments"):
        yield from map(_rich_text, elements(parts.package.read(part), "{*}text"))
    yield from parts.text_boxes(sheet)


def _rich_text(string: "Element") -> str:
    """Its runs, without the phonetic guides that may follow them."""
    pieces = (
        piece.text or ""
        for run in string.iterchildren("{*}t", "{*}r")
        for piece in run.iter("{*}t")
    )
    return _unescaped("".join(pieces))


def _unescaped(text: str) -> str:
    """Control characters are written as _x000D_, which is a carriage return."""
    return _ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), text)


@lru_cache(maxsize=MAX_COLUMNS)
def _column(letters: str) -> int:
    """0 for A, and 26 for AA."""
    number = 0
    for letter in letters.replace("$", "").upper()[:4]:
        number = number * 26 + ord(letter) - ord("A") + 1
    return min(max(number, 1), MAX_COLUMNS) - 1
