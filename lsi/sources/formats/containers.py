"""Zip archives and compound files, each of which holds one of many formats, told by its parts."""

import io
from collections.abc import Callable, Iterator

from lsi.sources.formats import epub, opendocument, spreadsheet, unread
from lsi.sources.formats.isolation import isolated_if_large
from lsi.sources.formats.ooxml import docx, pptx
from lsi.sources.formats.package import Package
from lsi.sources.opening import ByteFile, uncompressed_name
from lsi.sources.options import ReadOptions
from lsi.sources.outcomes import Item

_CONTENT_TYPES = "[Content_Types].xml"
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
    names = {name.replace("\\", "/").lstrip("/").lower() for name in package.names}
    folders = {name.partition("/")[0] for name in names}
    kind = package.read("mimetype") if "mimetype" in package.names else b""
    # Office's own folders are only a habit, but a package has to state the type of its main part.
    types = package.read(_CONTENT_TYPES) if _CONTENT_TYPES in package.names else b""
    if "word" in folders or b"wordprocessingml.document.main" in types:
        return _read_document(docx.read, package, options)
    if "ppt" in folders or b"presentationml.presentation.main" in types:
        return _read_document(pptx.read, package, options)
    if "xl" in folders or b"sheet.main" in types or spreadsheet.recognises(package):
        return spreadsheet.read(package, options)
    if b"opendocument.graphics" in kind or b"opendocument.formula" in kind:
        raise unread.DRAWING.error()
    if "content.xml" in folders:
        return _read_document(opendocument.read, package, options)
    if "meta-inf/container.xml" in names:
        return _read_document(epub.read, package, options)
    if "encrypted-package" in names:
        raise unread.ENCRYPTED.error()
    if "visio" in folders:
        raise unread.VISIO.error()
    if any(name.endswith(".fdseq") for name in folders):
        raise unread.XPS.error()
    if names & {"index/document.iwa", "index.apxl", "index.zip"}:
        raise unread.IWORK.error()
    raise unread.ZIP.error()


def read_compound(file: ByteFile, options: ReadOptions) -> Iterator[Item]:
    data = file.whole().getvalue()
    streams = _top_streams(data)
    for stream, format_ in _UNREAD_STREAMS.items():
        if stream in streams:
            raise format_.error()
    suffix = uncompressed_name(file.path).suffix.lower()
    if streams & {"workbook", "book"} or (not streams and suffix == ".xls"):
        return spreadsheet.read_xls(ByteFile.of(file.path, data), options)
    raise (unread.by_suffix(file) or (unread.COMPOUND if streams else _DAMAGED)).error()


def _read_document(
    read: Callable[[Package, ReadOptions], Iterator[Item]], package: Package, options: ReadOptions
) -> Iterator[Item]:
    """Unlike a workbook, which is streamed, a document is parsed to a tree."""
    return isolated_if_large(read, package, options, markup=package.markup_size)


def _top_streams(data: bytes) -> set[str]:
    """Deeper ones belong to embedded objects, such as a sheet within a letter."""
    import olefile

    try:
        with olefile.OleFileIO(io.BytesIO(data)) as compound:
            return {entry.name.lower() for entry in compound.root.kids}
    except Exception:  # On a damaged file, it may raise anything at all.
        return set()
