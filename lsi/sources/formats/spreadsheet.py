"""Workbooks: each visible sheet is a table, and each row a document."""

from collections.abc import Iterable, Iterator

from lsi.errors import InputError
from lsi.records import Document, Skipped
from lsi.sources import limits
from lsi.sources.formats.isolation import ParserError
from lsi.sources.formats.package import Package
from lsi.sources.formats.seekable import seekable
from lsi.sources.formats.workbooks import ods, xls, xlsb, xlsx
from lsi.sources.formats.workbooks.parts import Parts
from lsi.sources.formats.workbooks.sheets import Sheet
from lsi.sources.opening import ByteFile
from lsi.sources.options import ReadOptions
from lsi.sources.outcomes import STDIN, Item, Notice
from lsi.sources.stdin_ids import stdin_id
from lsi.sources.tables.parts import Part, join_parts
from lsi.sources.tables.rows import from_rows


def recognises(package: Package) -> bool:
    """Most writers keep a workbook in the folder xl, but only the links to it are required."""
    main = Parts(package).main() or ""
    return _is_ods(package) or main.lower().endswith(("workbook.xml", "workbook.bin"))


def read(package: Package, options: ReadOptions) -> Iterator[Item]:
    return _read_sheets(package.path, sheets(package), options)


def read_xls(file: ByteFile, options: ReadOptions) -> Iterator[Item]:
    limits.check_size(file.size, limits.CONTAINER_SIZE)
    return _read_sheets(file.path, xls.sheets(seekable(file)), options)


def sheets(package: Package) -> Iterator[Sheet]:
    if _is_ods(package):
        return ods.sheets(package)
    parts = Parts(package)
    workbook = parts.main() or parts.find("xl/workbook.bin")
    if workbook is None:
        raise InputError("its list of sheets is missing: save or export it again")
    if workbook.lower().endswith(".bin"):
        return xlsb.sheets(parts, workbook)
    return xlsx.sheets(parts, workbook)


def _is_ods(package: Package) -> bool:
    return "mimetype" in package.names and b"opendocument.spreadsheet" in package.read("mimetype")


def _read_sheets(path: str, book: Iterable[Sheet], options: ReadOptions) -> Iterator[Item]:
    parts = (Part(sheet.name, _read_sheet(path, sheet, options)) for sheet in book)
    return join_parts(path, parts)


def _read_sheet(path: str, sheet: Sheet, options: ReadOptions) -> Iterator[Item]:
    if not sheet.is_visible:
        yield Notice(path, f"hidden sheet {sheet.name!r} left out")
        return
    try:
        yield from from_rows(path, sheet.rows, options, sheet=sheet.name)
        if not options.text_fields:
            yield from _read_notes(path, sheet)
    except ParserError:  # The later sheets are lost too, so it is the file that failed.
        raise
    except InputError as error:
        yield Skipped(path, f"sheet {sheet.name!r}: {error}")


def _read_notes(path: str, sheet: Sheet) -> Iterator[Document]:
    if text := "\n\n".join(filter(None, map(str.strip, sheet.notes))):
        id_ = stdin_id({"text": text}) if path == STDIN else f"{path}:{sheet.name}:notes"
        yield Document(id_, text)
