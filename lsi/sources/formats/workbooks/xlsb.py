"""XLSB: the parts of XLSX, with binary records in place of XML. [MS-XLSB] describes them."""

import struct
from collections.abc import Iterator
from typing import NamedTuple

from lsi.errors import InputError
from lsi.sources.formats.workbooks import number_formats
from lsi.sources.formats.workbooks.number_formats import Converter
from lsi.sources.formats.workbooks.parts import MISSING_CELLS, Parts
from lsi.sources.formats.workbooks.sheets import SharedStrings, Sheet, Value, as_cell, place
from lsi.sources.tables.headers import Cell
from lsi.sources.tables.rows import Row

# The kinds of record. A cell has one for a constant, for a formula, and for a short constant.
_ROW = 0
_BLANK = (1, 12)
_PACKED_NUMBER = (2, 13)
_ERROR = (3, 11, 14)
_BOOLEAN = (4, 10, 15)
_NUMBER = (5, 9, 16)
_STRING = (6, 8, 17)
_SHARED_STRING = (7, 18)
_RICH_STRING = 62
_CELLS = frozenset((*range(1, 19), _RICH_STRING))
_SHORT_CELLS = range(12, 19)  # These state no column, and follow the cell before them.
_STRING_ITEM = 19
_NUMBER_FORMAT = 44
_STYLE = 47
_WORKBOOK_SETTINGS = 153
_SHEET = 156
_START_OF_CELL_STYLES = 617
_COMMENT_TEXT = 637

_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
_NO_STRING = 0xFFFFFFFF
_DAMAGED = "damaged or cut off: fetch it again, or save it as .xlsx"


def sheets(parts: Parts, workbook: str) -> Iterator[Sheet]:
    records = list(_records(parts, workbook))
    from_1904 = any(_integer(data) & 1 for kind, data in records if kind == _WORKBOOK_SETTINGS)
    strings = _rich_strings(parts, parts.one(workbook, "sharedstrings", "xl/sharedStrings.bin"))
    styles = _styles(parts, workbook, from_1904)
    reader = _SheetReader(parts, SharedStrings(parts.package, list(strings)), styles)
    links = parts.links(workbook)
    for data in (data for kind, data in records if kind == _SHEET):
        link_id, name = _link_and_name(data)
        if link_id:  # A module of macros is listed, but has no cells.
            part = parts.take_sheet(links.get(link_id))
            is_visible = _integer(data) == 0
            yield Sheet(name, is_visible, reader.rows(part), _notes(parts, part))


class _SheetReader(NamedTuple):
    parts: Parts
    strings: SharedStrings
    styles: dict[int, Converter]

    def rows(self, part: str | None) -> Iterator[Row]:
        if part is None:
            raise InputError(MISSING_CELLS)
        number = 1
        column = -1
        cells: list[Cell] = []
        for kind, data in _records(self.parts, part):
            if kind == _ROW:
                if cells:
                    yield Row(number, cells)
                number = _integer(data) + 1
                column = -1
                cells = []
            elif kind in _SHORT_CELLS:
                column += 1
                place(cells, column, as_cell(self._value(kind, data)))
            elif kind in _CELLS:
                column = _integer(data)
                place(cells, column, as_cell(self._value(kind, data[4:])))
        if cells:
            yield Row(number, cells)

    def _value(self, kind: int, data: bytes) -> Value:
        """The number of the cell's style comes first, in three bytes of four."""
        style = _integer(data[:3])
        saved = data[4:]
        if kind in _BLANK:
            return ""
        if kind in _SHARED_STRING:
            return self.strings.get(_integer(saved))
        if kind in _STRING:
            return _string(saved, 0)[0]
        if kind == _RICH_STRING:
            return _string(saved, 1)[0]
        if kind in _BOOLEAN:
            return bool(_integer(saved[:1]))
        if kind in _ERROR:
            return _ERRORS.get(_integer(saved[:1]), "#N/A")
        number = _double(saved) if kind in _NUMBER else _unpacked(saved[:4])
        return number_formats.meaning(number, self.styles.get(style))


def _link_and_name(sheet: bytes) -> tuple[str, str]:
    """Early releases of Excel 2007 have a further 0 here, and so a length in place of letters."""
    is_early = _integer(sheet, 4) == 0 and sheet[14:16] == bytes(2)
    link_id, end = _string(sheet, 12 if is_early else 8)
    return link_id, _string(sheet, end)[0]


def _styles(parts: Parts, workbook: str, from_1904: bool) -> dict[int, Converter]:
    codes = {}
    format_ids: list[str] = []
    for kind, data in _records(parts, parts.one(workbook, "styles", "xl/styles.bin")):
        if kind == _NUMBER_FORMAT:
            codes[str(_integer(data[:2]))] = _string(data, 2)[0]
        elif kind == _START_OF_CELL_STYLES:  # Those so far were named styles.
            format_ids.clear()
        elif kind == _STYLE:
            format_ids.append(str(_integer(data[2:4])))
    return number_formats.by_style(format_ids, codes, from_1904)


def _notes(parts: Parts, sheet: str | None) -> Iterator[str]:
    for part in parts.take_linked(sheet, "comments"):
        yield from _rich_strings(parts, part)
    yield from parts.text_boxes(sheet)


def _rich_strings(parts: Parts, part: str | None) -> Iterator[str]:
    """Each has a byte of flags before its text, and its fonts and phonetic guides after it."""
    for kind, data in _records(parts, part):
        if kind in (_STRING_ITEM, _COMMENT_TEXT):
            yield _string(data, 1)[0]


def _records(parts: Parts, part: str | None) -> Iterator[tuple[int, bytes]]:
    """The kind and the data of each."""
    data = parts.package.read(part) if part else b""
    position = 0
    while position < len(data):
        kind, position = _variable_length_number(data, position)
        size, position = _variable_length_number(data, position)
        if position + size > len(data):
            raise InputError(_DAMAGED)
        yield kind, data[position : position + size]
        position += size


def _variable_length_number(data: bytes, start: int) -> tuple[int, int]:
    """The number, and where it ends. A byte has seven of its bits, and says if more follow."""
    number = 0
    for count, byte in enumerate(data[start : start + 4]):
        number |= (byte & 0x7F) << (7 * count)
        if byte < 0x80:
            return number, start + count + 1
    raise InputError(_DAMAGED)


def _integer(data: bytes, start: int = 0) -> int:
    return int.from_bytes(data[start : start + 4], "little")


def _string(data: bytes, start: int) -> tuple[str, int]:
    """The string, and where it ends."""
    length = _integer(data, start)
    end = start + 4 + (0 if length == _NO_STRING else 2 * length)
    if end > len(data):
        raise InputError(_DAMAGED)
    return data[start + 4 : end].decode("utf-16-le", "replace"), end


def _double(data: bytes) -> float:
    if len(data) < 8:
        raise InputError(_DAMAGED)
    return float(struct.unpack_from("<d", data)[0])


def _unpacked(data: bytes) -> float:
    """An "RK" number: two flags, and 30 bits that are an integer or the top of a double."""
    bits = int.from_bytes(data, "little", signed=True)
    is_hundredfold = bits & 1
    is_integer = bits & 2
    number = bits >> 2 if is_integer else _double(struct.pack("<4xi", bits & ~3))
    return number / 100 if is_hundredfold else number
