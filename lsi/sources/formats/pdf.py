"""PDF: the file is one document, with a form feed between its pages."""

import threading
from collections.abc import Iterator
from contextlib import closing
from typing import TYPE_CHECKING

from lsi.errors import InputError
from lsi.sources import limits
from lsi.sources.formats.pdf_outline import Bookmark, place
from lsi.sources.formats.titles import unless_placeholder
from lsi.sources.formats.whole_file import from_file
from lsi.sources.opening import ByteFile
from lsi.sources.options import ReadOptions
from lsi.sources.outcomes import Item, Notice
from lsi.sources.tags import split_tags

if TYPE_CHECKING:
    from pypdfium2 import PdfDocument

_PDFIUM = threading.Lock()  # It is not thread-safe, even across documents.
# PDFium marks where it joined a hyphenated word. Other controls are glyphs with no meaning.
_CLEANING = {code: " " for code in range(32) if code != 10} | dict.fromkeys((2, 13, 0xFFFE), "")


def recognises(head: bytes) -> bool:
    return head.lstrip().startswith(b"%PDF-")


def read(file: ByteFile, options: ReadOptions) -> Iterator[Item]:
    pages, properties, outline = _extract(file)
    blank = pages.count("")
    if blank == len(pages):
        raise InputError("scanned, with no text: add a text layer with OCR")
    if blank > len(pages) / 3:
        yield Notice(file.path, f"{blank} of {len(pages)} pages have no text, and may need OCR")
    title = unless_placeholder(properties["Title"])
    author = properties["Author"].strip()
    metadata = {"author": author} if author else {}
    tags = split_tags(properties["Keywords"])
    headings = place(outline, pages)
    yield from_file(
        file.path, "\f".join(pages), title, metadata, "page", tags=tags, headings=headings
    )


def _extract(file: ByteFile) -> tuple[list[str], dict[str, str], list[Bookmark]]:
    import pypdfium2 as pdfium

    data = file.whole()
    try:
        with _PDFIUM, closing(pdfium.PdfDocument(data)) as pdf:
            pages = list(_pages(pdf))
            properties = {key: _property(pdf, key) for key in ("Title", "Author", "Keywords")}
            return pages, properties, list(_outline(pdf))
    except pdfium.PdfiumError as error:
        if error.err_code in (pdfium.raw.FPDF_ERR_PASSWORD, pdfium.raw.FPDF_ERR_SECURITY):
            raise InputError("encrypted: save a copy without the password") from None
        raise InputError("a damaged or cut-off PDF: fetch or export it again") from None


def _pages(pdf: "PdfDocument") -> Iterator[str]:
    length = 0
    for page in pdf:
        with closing(page):
            text = page.get_textpage().get_text_range().translate(_CLEANING).strip()
        length += len(text)
        limits.check_size(length, limits.TEXT_SIZE)
        yield text


def _outline(pdf: "PdfDocument") -> Iterator[Bookmark]:
    """Without the entries that are damaged, or lead to no page of this file."""
    for entry in pdf.get_toc():
        destination = entry.get_dest()
        page = destination.get_index() if destination else None
        try:
            text = " ".join(entry.get_title().translate(_CLEANING).split())
        except UnicodeError:
            continue
        if text and page is not None and page < len(pdf):
            yield Bookmark(page, entry.level + 1, text)


def _property(pdf: "PdfDocument", key: str) -> str:
    try:
        return str(pdf.get_metadata_value(key)).translate(_CLEANING)
    except UnicodeError:
        return ""
