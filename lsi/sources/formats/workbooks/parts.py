"""The parts of an XLSX or XLSB package, and the links between them."""

import posixpath
from collections.abc import Iterator
from typing import NamedTuple
from urllib.parse import unquote

from lsi.sources.formats.package import Package
from lsi.sources.formats.workbooks.streaming import elements

MISSING_CELLS = "its cells are missing from the file: save or export it again"


class Link(NamedTuple):
    """A relationship: the last word of its type, and the part that it leads to."""

    kind: str
    target: str


class Parts:
    """A package's parts. Writers differ in the case of their names and the slashes in them."""

    def __init__(self, package: Package) -> None:
        self.package = package
        self._names = {_plain_name(name): name for name in package.names}
        self._taken: set[str] = set()

    def find(self, name: str) -> str | None:
        """The name as the archive spells it."""
        return self._names.get(_plain_name(name)) or self._names.get(_plain_name(unquote(name)))

    def links(self, source: str) -> dict[str, Link]:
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
                links[link.get("Id", "")] = Link(kind, found)
        return links

    def linked(self, source: str, kind: str) -> list[str]:
        targets = (link.target for link in self.links(source).values() if link.kind == kind)
        return list(dict.fromkeys(targets))

    def one(self, source: str, kind: str, usual_name: str) -> str | None:
        return next(iter(self.linked(source, kind)), None) or self.find(usual_name)

    def main(self) -> str | None:
        return self.one("", "officeDocument", "xl/workbook.xml")

    def take_sheet(self, link: Link | None) -> str | None:
        return link.target if link and self._take(link.target) else None

    def take_linked(self, sheet: str | None, kind: str) -> Iterator[str]:
        return filter(self._take, self.linked(sheet, kind) if sheet else ())

    def text_boxes(self, sheet: str | None) -> Iterator[str]:
        """Their paragraphs. Drawings are XML in both formats."""
        for part in self.take_linked(sheet, "drawing"):
            for paragraph in self.package.xml(part).iter("{*}p"):
                is_copy = next(paragraph.iterancestors("{*}Fallback"), None) is not None
                if not is_copy:
                    pieces = paragraph.iter("{*}t", "{*}br")
                    yield "".join(piece.text or "\n" for piece in pieces)

    def _take(self, part: str) -> bool:
        """Whether it is yet to be read. A part is read once, however many sheets claim it."""
        is_new = part not in self._taken
        self._taken.add(part)
        return is_new


def _plain_name(name: str) -> str:
    return posixpath.normpath("/" + name.replace("\\", "/")).lstrip("/").lower()
