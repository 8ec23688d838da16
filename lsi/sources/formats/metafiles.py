"""The text of Windows' vector pictures, EMF and WMF, which are lists of drawing commands.

Office keeps one as the look of each embedded object, and of many a pasted chart or table.
"""

import struct
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from lsi.sources.formats import symbol_fonts
from lsi.sources.formats.rtf.code_pages import CodePages

SUFFIXES = (".emf", ".wmf")

_EMF_SIGNATURE = b" EMF"
_EMF_TEXT = 84
_WMF_PLACEMENT = b"\xd7\xcd\xc6\x9a"
_WMF_FONT = 0x02FB
_WMF_PLAIN_TEXT = 0x0521
_WMF_TEXT = 0x0A32
# Options of a command that draws text.
_HAS_RECTANGLE = 0x2 | 0x4
_HAS_GLYPH_NUMBERS = 0x10
# A formula is drawn font by font, so that its letters would make words that it does not have.
_FORMULA_MARK = b"MathType"


class _Run(NamedTuple):
    """Characters that are drawn together. ``width`` is 0 if it is not stated."""

    text: str
    x: int
    y: int
    width: int = 0


def lines(data: bytes) -> list[str]:
    """A damaged picture gives the lines before its fault."""
    if _FORMULA_MARK in data:
        return []
    pieces = []
    last = _Run("", 0, 0)
    with suppress(struct.error):
        for run in _emf_runs(data) if data[40:44] == _EMF_SIGNATURE else _wmf_runs(data):
            pieces += [_gap(last, run), run.text]
            last = run
    text = symbol_fonts.from_private("".join(pieces), font="").replace("\0", " ")
    return [" ".join(line.split()) for line in text.splitlines() if line.strip()]


def _gap(last: _Run, run: _Run) -> str:
    """A word may be drawn in pieces. Then each starts within a third of a letter of the last."""
    if run.y != last.y or not last.text:
        return "\n"
    distance = abs(run.x - last.x - last.width)
    return "" if distance < last.width / len(last.text) / 3 else " "


def _emf_runs(data: bytes) -> Iterator[_Run]:
    position = 0
    while position < len(data):
        kind, size = struct.unpack_from("<II", data, position)
        if kind == _EMF_TEXT:
            record = data[position : position + size]
            x, y, length, start, options, widths = struct.unpack_from("<iiIII16xI", record, 36)
            if length and not options & _HAS_GLYPH_NUMBERS:
                text = record[start : start + 2 * length].decode("utf-16-le", "replace")
                yield _Run(text, x, y, _width(record, widths, length, "i") if widths else 0)
        position += max(size, 8)


def _wmf_runs(data: bytes) -> Iterator[_Run]:
    """Text is taken to be in the font that was made last, since writers make each as it is used."""
    code_pages = CodePages()
    position = 40 if data.startswith(_WMF_PLACEMENT) else 18
    while position < len(data):
        words, kind = struct.unpack_from("<IH", data, position)
        record = data[position + 6 : position + 2 * words]
        position += max(2 * words, 6)
        if kind == _WMF_FONT:
            [charset] = struct.unpack_from("<13xB", record)
            code_pages.of_font.clear()
            code_pages.set_charset(0, charset)
        elif kind == _WMF_PLAIN_TEXT:
            [length] = struct.unpack_from("<H", record)
            y, x = struct.unpack_from("<hh", record, 2 + length + length % 2)
            yield _Run(code_pages.decode(record[2 : 2 + length], code_pages.for_font(0)), x, y)
        elif kind == _WMF_TEXT:
            y, x, length, options = struct.unpack_from("<hhHH", record)
            start = 16 if options & _HAS_RECTANGLE else 8
            if length and not options & _HAS_GLYPH_NUMBERS:
                text = code_pages.decode(record[start : start + length], code_pages.for_font(0))
                yield _Run(text, x, y, _width(record, start + length + length % 2, length, "h"))


def _width(record: bytes, start: int, length: int, number_format: str) -> int:
    """The sum of the characters' widths, which a record need not have."""
    try:
        return int(sum(struct.unpack_from(f"<{length}{number_format}", record, start)))
    except struct.error:
        return 0
