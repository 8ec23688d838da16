"""Zip archives and compound files, each of which holds one of many formats, told by its parts."""

from collections.abc import Callable, Iterator
from typing import TypeVar

from lsi.sources.formats import (
    compound,
    embedded,
    epub,
    opendocument,
    package_kinds,
    spreadsheet,
    unread,
)
from lsi.sources.formats.isolation import isolated_if_large
from lsi.sources.formats.ooxml import docx, pptx
from lsi.sources.formats.ooxml.nesting import Nesting
from lsi.sources.formats.package import Package
from lsi.sources.opening import ByteFile, uncompressed_name
from lsi.sources.options import ReadOptions
from lsi.sources.outcomes import Item

T = TypeVar("T")

_UNREAD_STREAMS = {
    "encryptedpackage": unread.ENCRYPTED,
    "worddocument": unread.WORD,
    "powerpoint document": unread.POWERPOINT,
    "__properties_version1.0": unread.OUTLOOK,
    "visiodocument": unread.VISIO,
}
_DAMAGED = unread.Format("a damaged or encrypted Office file", "save it again, with no password")


def read_zip(file: ByteFile, options: ReadOptions) -> Iterator[Item]:
    package = Package(file)
    match package_kinds.of(package):
        case "word":
            return _read_document(docx.read, package, Nesting(package, options, embedded.read))
        case "slides":
            return _read_document(pptx.read, package, Nesting(package, options, embedded.read))
        case "workbook":
            return spreadsheet.read(package, options)
        case "opendocument":
            return _read_document(opendocument.read, package, options)
        case "book":
            return _read_document(epub.read, package, options)


def read_compound(file: ByteFile, options: ReadOptions) -> Iterator[Item]:
    data = file.whole().getvalue()
    streams = compound.top_streams(data)
    for stream, format_ in _UNREAD_STREAMS.items():
        if stream in streams:
            raise format_.error()
    suffix = uncompressed_name(file.path).suffix.lower()
    if streams & compound.WORKBOOK_STREAMS or (not streams and suffix == ".xls"):
        return spreadsheet.read_xls(ByteFile.of(file.path, data), options)
    raise (unread.by_suffix(file) or (unread.COMPOUND if streams else _DAMAGED)).error()


def _read_document(
    read: Callable[[Package, T], Iterator[Item]], package: Package, settings: T
) -> Iterator[Item]:
    """Unlike a workbook, which is streamed, a document is parsed to a tree."""
    return isolated_if_large(read, package, settings, markup=package.markup_size)
