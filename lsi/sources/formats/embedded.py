"""An object within a Word or PowerPoint file, by way of the reader that it would get on disk."""

from collections.abc import Iterable, Iterator

from lsi.errors import InputError
from lsi.records import Document
from lsi.sources.formats import compound, opendocument, package_kinds, pdf, spreadsheet
from lsi.sources.formats.ooxml import docx, pptx
from lsi.sources.formats.ooxml.nesting import Nesting
from lsi.sources.formats.package import COMPOUND_MAGIC, ZIP_MAGIC, Package
from lsi.sources.formats.seekable import seekable
from lsi.sources.formats.unread import UnreadFormatError
from lsi.sources.formats.workbooks import xls
from lsi.sources.formats.workbooks.sheets import Sheet
from lsi.sources.opening import ByteFile
from lsi.sources.outcomes import Item

# The streams in which Office, LibreOffice and Acrobat wrap a whole file.
_WRAPPERS = ("package", "package_stream", "contents")


def read(name: str, data: bytes, nesting: Nesting) -> Iterator[Item]:
    """An object in a format that is not read gives nothing."""
    if data.startswith(COMPOUND_MAGIC):
        if compound.top_streams(data) & compound.WORKBOOK_STREAMS:
            yield _cells(name, xls.sheets(seekable(ByteFile.of(name, data))), nesting)
            return
        data = compound.first_stream(data, _WRAPPERS)
    if data.startswith(ZIP_MAGIC):
        yield from _read_package(Package(ByteFile.of(name, data)), nesting)
    elif data.startswith(b"%PDF"):
        for item in pdf.read(ByteFile.of(name, data), nesting.options):
            nesting.spend(len(item.text) if isinstance(item, Document) else 0)
            yield item


def _read_package(package: Package, nesting: Nesting) -> list[Item]:
    try:
        kind = package_kinds.of(package)
    except UnreadFormatError:
        return []
    with nesting.inside(package):
        match kind:
            case "word":
                return list(docx.read(package, nesting))
            case "slides":
                return list(pptx.read(package, nesting))
            case "workbook":
                return [_cells(package.path, spreadsheet.sheets(package), nesting)]
            case "opendocument":
                return list(opendocument.read(package, nesting.options))
            case _:
                return []


def _cells(name: str, sheets: Iterable[Sheet], nesting: Nesting) -> Document:
    """A line for each row, as for a table in the text."""
    lines = []
    for sheet in (each for each in sheets if each.is_visible):
        for row in sheet.rows:
            if isinstance(row.cells, InputError):
                raise row.cells
            lines.append(" ".join(str(cell) for cell in row.cells if cell != ""))
            nesting.spend(len(lines[-1]))  # Cells that share a string have it only once on disk.
        lines += sheet.notes
    return Document(name, "\n".join(filter(None, lines)))
