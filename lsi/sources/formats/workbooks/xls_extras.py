"""What calamine drops from an XLS file: the zeros of codes, comments and text boxes.

They are taken from its records, which [MS-XLS] describes. Those of Excel 95 are laid out otherwise.
"""

import struct
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field

from lsi.sources.formats import compound
from lsi.sources.formats.workbooks import number_formats
from lsi.sources.formats.workbooks.number_formats import Converter

# The kinds of record.
_START = 0x809
_END = 0x0A
_SHEET = 0x85
_NUMBER_FORMAT = 0x41E
_STYLE = 0xE0
_ONE_NUMBER = (0x06, 0x203, 0x27E)  # From a formula, in full, or packed.
_SEVERAL_NUMBERS = 0xBD
_TEXT_OBJECT = 0x1B6
_CONTINUATION = 0x3C

_EXCEL_97 = b"\x00\x06"


@dataclass(slots=True)
class Extras:
    """Those of one sheet. ``paddings`` go by row and column, from 0."""

    paddings: dict[tuple[int, int], Converter] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


class Workbook:
    """Damage costs only the extras that come after it, since the cells are calamine's to judge."""

    def __init__(self, data: bytes) -> None:
        self._stream = compound.first_stream(data, compound.WORKBOOK_STREAMS)
        self._sheet_starts: dict[int, int] = {}
        self._paddings_by_style: list[Converter | None] = []
        if self._stream[4:6] == _EXCEL_97:
            with suppress(struct.error):
                self._read_shared_records()

    def extras(self, position: int) -> Extras:
        extras = Extras()
        if position in self._sheet_starts:
            with suppress(struct.error):
                self._read_sheet(self._sheet_starts[position], extras)
        return extras

    def _read_shared_records(self) -> None:
        paddings = {}
        for kind, data in self._records(0):
            if kind == _SHEET:
                [self._sheet_starts[len(self._sheet_starts)]] = struct.unpack_from("<I", data)
            elif kind == _NUMBER_FORMAT:
                [format_id] = struct.unpack_from("<H", data)
                paddings[format_id] = number_formats.padding(_characters(data[4:]))
            elif kind == _STYLE:
                [format_id] = struct.unpack_from("<2xH", data)
                self._paddings_by_style.append(paddings.get(format_id))

    def _read_sheet(self, start: int, extras: Extras) -> None:
        paddings = {style: each for style, each in enumerate(self._paddings_by_style) if each}
        missing = 0  # Characters of the last note, which come in the records that continue it.
        for kind, data in self._records(start):
            if kind == _TEXT_OBJECT:
                [missing] = struct.unpack_from("<10xH", data)
                extras.notes.append("")
            elif kind == _CONTINUATION and missing > 0:
                text = _characters(data)
                extras.notes[-1] += text
                missing -= len(text.encode("utf-16-le")) // 2
            elif paddings:
                for row, column, style in _number_cells(kind, data):
                    if style in paddings:
                        extras.paddings[row, column] = paddings[style]

    def _records(self, position: int) -> Iterator[tuple[int, bytes]]:
        """The kind and the data of each, to the end of the sheet. A chart in it ends as it does."""
        depth = 0
        while True:
            kind, size = struct.unpack_from("<HH", self._stream, position)
            depth += (kind == _START) - (kind == _END)
            if depth <= 0:
                return
            yield kind, self._stream[position + 4 : position + 4 + size]
            position += 4 + size


def _number_cells(kind: int, data: bytes) -> Iterator[tuple[int, int, int]]:
    """The row, the column and the style of each number in a record."""
    if kind in _ONE_NUMBER:
        yield struct.unpack_from("<HHH", data)
    elif kind == _SEVERAL_NUMBERS:
        row, first = struct.unpack_from("<HH", data)
        for column, [style] in enumerate(struct.iter_unpack("<H4x", data[4:-2]), first):
            yield row, column, style


def _characters(data: bytes) -> str:
    """The first byte says whether each has two bytes or one."""
    return data[1:].decode("utf-16-le" if data[:1] == b"\1" else "latin-1", "replace")
