"""The parts of an XLSX or XLSB package, and the links between them."""

from collections.abc import Iterator

from lsi.sources.formats.package import Package
from lsi.sources.formats.relationships import (
    PACKAGE,
    RELATIONSHIP,
    Relationship,
    StoredNames,
    listing_of,
    plain_name,
)
from lsi.sources.formats.workbooks.streaming import elements

MISSING_CELLS = "its cells are missing from the file: save or export it again"


class Parts:
    """A package's parts, which go by their names as the archive spells them."""

    def __init__(self, package: Package) -> None:
        self.package = package
        self._names = StoredNames(package.names)
        self._taken: set[str] = set()

    def find(self, name: str) -> str | None:
        return self._names.get(plain_name(name))

    def links(self, source: str) -> dict[str, Relationship]:
        source = plain_name(source)
        listing = self._names.get(listing_of(source))
        entries = elements(self.package.read(listing), RELATIONSHIP) if listing else ()
        return self._names.relationships(source, entries)

    def linked(self, source: str, kind: str) -> list[str]:
        """``kind`` is in lower case, as in a ``Relationship``."""
        targets = (link.target for link in self.links(source).values() if link.kind == kind)
        return [self._names[target] for target in dict.fromkeys(targets)]

    def one(self, source: str, kind: str, usual_name: str) -> str | None:
        return next(iter(self.linked(source, kind)), None) or self.find(usual_name)

    def main(self) -> str | None:
        return self.one(PACKAGE, "officedocument", "xl/workbook.xml")

    def take_sheet(self, link: Relationship | None) -> str | None:
        part = self._names[link.target] if link else None
        return part if part and self._take(part) else None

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
