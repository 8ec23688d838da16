"""XLSX. Tags are matched in any namespace, since Strict files have namespaces of their own."""

import math
import posixpath
import re
from collections.abc import Iterator
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple
from urllib.parse import unquote

from lsi.errors import InputError
from lsi.sources.formats.package import Package
from lsi.sources.formats.workbooks import number_formats
from lsi.sources.formats.workbooks.number_formats import Converter
from lsi.sources.formats.workbooks.sheets import (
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

_ESCAPE = re.compile(r"_x((?![Dd][89A-Fa-f])[0-9A-Fa-f]{4})_")  # Of any but a surrogate.
_WHOLE_NUMBER = re.compile(r"-?[0-9]{1,400}")


class _Link(NamedTuple):
    """A relationship: the last word of its type, and the part that it leads to."""

    kind: str
    target: str


class Parts:
    """A package's parts. Writers differ in the case of their names and the slashes in them."""

    def __init__(self, package: Package) -> None:
        self.package = package
        self._names = {_plain_name(name): name for name in package.names}
        self._taken: set[str] = set()

    def take(self, part: str) -> bool:
        """Whether it is yet to be read. A part is read once, however many sheets claim it."""
        is_new = part not in self._taken
        self._taken.add(part)
        return is_new

    def find(self, name: str) -> str | None:
        """The name as the archive spells it."""
        return self._names.get(_plain_name(name)) or self._names.get(_plain_name(unquote(name)))

    def links(self, source: str) -> dict[str, _Link]:
        """The links from a part, or from the package for "", to parts that are there, by id."""
        folder, name = posixpath.split(_plain_name(source))
        listing = self.find(posixpath.join(folder, "_rels", f"{name}.rels"))
        if listing is None:
            return {}
        links = {}
        for link in elements(self.package.read(listing), "{*}Relationship"):
            target = link.get("Target", "").replace("\\", "/")
            if found := self.find(posixpath.join(folder, target)) or self.find(target):
                kind = link.get("Type", "").rpartition("/")[2]
                links[link.get("Id", "")] = _Link(kind, found)
        return links

    def linked(self, source: str, kind: str) -> list[str]:
        targets = (link.target for link in self.links(source).values() if link.kind == kind)
        return list(dict.fromkeys(targets))

    def one(self, source: str, kind: str, usual_name: str) -> str | None:
        return next(iter(self.linked(source, kind)), None) or self.find(usual_name)

    def main(self) -> str | None:
        return self.one("", "officeDocument", "xl/workbook.xml")


def sheets(parts: Parts, workbook: str) -> Iterator[Sheet]:
    root = parts.package.xml(workbook)
    from_1904 = any(each.get("date1904") in ("1", "true") for each in root.iter("{*}workbookPr"))
    strings = _shared_strings(parts, workbook)
    styles = _styles(parts, workbook, from_1904)
    reader = _SheetReader(parts, strings, styles, Expansion(parts.package))
    links = parts.links(workbook)
    for sheet in root.iterfind("{*}sheets/{*}sheet"):
        link_id = next((value for key, value in sheet.items() if key.endswith("}id")), "")
        if not link_id:  # A module of macros is listed, but has no cells.
            continue
        part = links[link_id].target if link_id in links else None
        if part and not parts.take(part):
            part = None
        is_visible = sheet.get("state") not in ("hidden", "veryHidden")
        yield Sheet(sheet.get("name", "Sheet"), is_visible, reader.rows(part), _notes(parts, part))


class _SheetReader(NamedTuple):
    parts: Parts
    strings: list[str]
    styles: dict[str, Converter]  # By their number, for those that change what a number means.
    expansion: Expansion

    def rows(self, part: str | None) -> Iterator[Row]:
        if part is None:
            raise InputError("its cells are missing from the file: save or export it again")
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
            cell = as_cell(self._value(element)) if len(element) else ""
            if cell == "":
                continue
            if column < len(cells) and cells[column] == "":
                cells[column] = cell
            else:
                cells += [""] * (column - len(cells))
                cells.append(cell)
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
            return self._shared_string(saved.strip())
        if kind == "b":
            return saved.strip() in ("1", "true")
        if kind == "d":
            return saved.removesuffix("Z").removesuffix(".000").removesuffix("T00:00:00")
        if kind == "n":
            return _number(saved, self.styles.get(cell.get("s") or "0"))
        return _unescaped(saved)

    def _shared_string(self, stated: str) -> str:
        index = whole_number(stated)
        if index is None or index >= len(self.strings):
            raise InputError("the text of a cell is missing from the file: save or export it again")
        text = self.strings[index]
        self.expansion.add(len(text))
        return text


def _number(saved: str, convert: Converter | None) -> Value:
    try:
        number = int(saved) if _WHOLE_NUMBER.fullmatch(saved) else float(saved)
        if not math.isfinite(number):
            return saved
    except (ValueError, OverflowError):  # Some writers leave the type off a string.
        return saved
    try:
        return convert(number) if convert else number
    except OverflowError:  # No date is that far away.
        return number


def _shared_strings(parts: Parts, workbook: str) -> list[str]:
    part = parts.one(workbook, "sharedStrings", "xl/sharedStrings.xml")
    data = parts.package.read(part) if part else b""
    return [_rich_text(each) for each in elements(data, "{*}si")] if data else []


def _styles(parts: Parts, workbook: str, from_1904: bool) -> dict[str, Converter]:
    part = parts.one(workbook, "styles", "xl/styles.xml")
    if part is None or not parts.package.read(part):
        return {}
    root = parts.package.xml(part)
    own = root.iterfind("{*}numFmts/{*}numFmt")
    codes = number_formats.BUILT_IN | {
        each.get("numFmtId", ""): each.get("formatCode", "") for each in own
    }
    converters = {id_: number_formats.converter(code, from_1904) for id_, code in codes.items()}
    return {
        str(number): convert
        for number, style in enumerate(root.iterfind("{*}cellXfs/{*}xf"))
        if (convert := converters.get(style.get("numFmtId", "")))
    }


def _notes(parts: Parts, sheet: str | None) -> Iterator[str]:
    if sheet is None:
        return
    for part in filter(parts.take, parts.linked(sheet, "comments")):
        yield from map(_rich_text, elements(parts.package.read(part), "{*}text"))
    for part in filter(parts.take, parts.linked(sheet, "drawing")):
        for paragraph in parts.package.xml(part).iter("{*}p"):
            is_copy = next(paragraph.iterancestors("{*}Fallback"), None) is not None
            if not is_copy:
                pieces = paragraph.iter("{*}t", "{*}br")
                yield "".join(piece.text or "\n" for piece in pieces)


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


def _plain_name(name: str) -> str:
    return posixpath.normpath("/" + name.replace("\\", "/")).lstrip("/").lower()
