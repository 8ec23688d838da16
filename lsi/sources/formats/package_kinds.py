"""Which of many formats a zip archive holds, told by its parts."""

from typing import Literal

from lsi.sources.formats import spreadsheet, unread
from lsi.sources.formats.package import Package

_CONTENT_TYPES = "[Content_Types].xml"


def of(package: Package) -> Literal["word", "slides", "workbook", "opendocument", "book"]:
    """A format that is not read raises its reason."""
    names = {name.replace("\\", "/").lstrip("/").lower() for name in package.names}
    folders = {name.partition("/")[0] for name in names}
    kind = package.read("mimetype") if "mimetype" in package.names else b""
    # Office's own folders are only a habit, but a package has to state the type of its main part.
    types = package.read(_CONTENT_TYPES) if _CONTENT_TYPES in package.names else b""
    if "word" in folders or b"wordprocessingml.document.main" in types:
        return "word"
    if "ppt" in folders or b"presentationml.presentation.main" in types:
        return "slides"
    if "xl" in folders or b"sheet.main" in types or spreadsheet.recognises(package):
        return "workbook"
    if b"opendocument.graphics" in kind or b"opendocument.formula" in kind:
        raise unread.DRAWING.error()
    if "content.xml" in folders:
        return "opendocument"
    if "meta-inf/container.xml" in names:
        return "book"
    if "encrypted-package" in names:
        raise unread.ENCRYPTED.error()
    if "visio" in folders:
        raise unread.VISIO.error()
    if any(name.endswith(".fdseq") for name in folders):
        raise unread.XPS.error()
    if names & {"index/document.iwa", "index.apxl", "index.zip"}:
        raise unread.IWORK.error()
    raise unread.ZIP.error()
