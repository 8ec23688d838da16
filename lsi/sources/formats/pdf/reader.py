"""PDF: the file is one document, with a form feed between its pages."""

from collections.abc import Iterator

from lsi.errors import InputError
from lsi.sources import limits
from lsi.sources.formats.isolation import isolated
from lsi.sources.formats.pdf.contents import Contents, Field, Page
from lsi.sources.formats.pdf.outline import place
from lsi.sources.formats.seekable import Seekable, seekable
from lsi.sources.formats.titles import unless_placeholder
from lsi.sources.formats.whole_file import from_file
from lsi.sources.opening import ByteFile
from lsi.sources.options import ReadOptions
from lsi.sources.outcomes import Item, Notice
from lsi.sources.tags import split_tags

_GARBLED = "fonts that do not say which letters they draw"


def recognises(head: bytes) -> bool:
    return head.lstrip().startswith(b"%PDF-")


def read(file: ByteFile, options: ReadOptions) -> Iterator[Item]:
    limits.check_size(file.size, limits.CONTAINER_SIZE)
    pdf = seekable(file)
    [contents] = isolated(_extract, pdf, size=pdf.size)
    pages = list(_page_texts(contents.pages))
    if not any(pages):
        if any(page.garbled for page in contents.pages):
            raise InputError(f"set in {_GARBLED}: replace its text layer with OCR")
        raise InputError("scanned, with no text: add a text layer with OCR")
    for loss in _losses(contents):
        yield Notice(file.path, loss)
    properties = contents.properties
    title = unless_placeholder(properties["Title"])
    author = properties["Author"].strip()
    metadata = {"author": author} if author else {}
    tags = split_tags(properties["Keywords"])
    headings = place(contents.outline, pages)
    yield from_file(
        file.path, "\f".join(pages), title, metadata, "page", tags=tags, headings=headings
    )


def _extract(pdf: Seekable) -> Iterator[Contents]:
    from lsi.sources.formats.pdf.native import extract  # This loads PDFium.

    yield extract(pdf.read())


def _page_texts(pages: list[Page]) -> Iterator[str]:
    """Each page's own text, then its form values and comments, unless they only repeat it."""
    seen: set[Field] = set()  # One field may be shown in many places.
    for page in pages:
        values = [field.value for field in page.fields if field not in seen]
        seen.update(page.fields)
        printed = _padded(page.text)
        additions = dict.fromkeys([*values, *page.comments])
        new = [addition for addition in additions if _padded(addition) not in printed]
        yield "\n\n".join([page.text, *new]).strip()


def _padded(text: str) -> str:
    """With one space on each side of every word, so that only whole words match."""
    return f" {' '.join(text.split())} "


def _losses(contents: Contents) -> Iterator[str]:
    pages = contents.pages
    blank = sum(not (page.text or page.fields or page.garbled) for page in pages)
    if blank > len(pages) / 3:
        yield f"{blank} of {len(pages)} pages have no text, and may need OCR"
    if garbled := [number for number, page in enumerate(pages, 1) if page.garbled]:
        yield (
            f"{len(garbled)} of {len(pages)} pages, from page {garbled[0]}, have text in "
            f"{_GARBLED}; it is left out, and needs OCR"
        )
    if contents.is_xfa:
        yield "an XFA form, whose fields are not read: print it to a new PDF"
