"""EPUB 2 and 3: the book is one document, with its chapters in reading order."""

import posixpath
import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING
from urllib.parse import unquote

from lsi.errors import InputError
from lsi.sources import limits
from lsi.sources.encoding import codepages
from lsi.sources.encoding.decoding import decode
from lsi.sources.formats import embedded_html, html, sections, xml_tree
from lsi.sources.formats.html.nesting import close_empty_tags
from lsi.sources.formats.package import Package
from lsi.sources.formats.sections import Section
from lsi.sources.formats.titles import unless_placeholder
from lsi.sources.formats.whole_file import from_file
from lsi.sources.formats.xml.source import plain_markup
from lsi.sources.opening import ByteFile
from lsi.sources.options import ReadOptions
from lsi.sources.outcomes import Item, Notice
from lsi.sources.tags import split_tags

if TYPE_CHECKING:
    from lxml.etree import _Element as Element

_DRM = "protected by DRM: index a copy without it"
_LICENCES = ("META-INF/rights.xml", "META-INF/sinf.xml", "META-INF/license.lcpl")
_ENCRYPTION = "META-INF/encryption.xml"
_PAGE_SUFFIXES = (".xhtml", ".html", ".htm")
_PICTURES = ("image/jpeg", "image/png", "image/gif", "image/webp")

_PREFIX = re.compile(r"(</?)[\w.-]++:")
# The number of a note would otherwise become the end of the word before it.
_NOTE_MARK = re.compile(
    r"<a\s[^<>]*?note-?ref|<a\s[^<>]*+>\s*+<sup\b|<sup\b[^<>]*+>\s*+<a\s|<a\s[^<>]*+>\d{1,4}</a>"
)
# On a web page these frame or decorate the content. In a book they hold notes and lettering.
_PART_OF_THE_BOOK = re.compile(r"<(/?)(?:aside|footer|main|svg|text)(?=[\s>])[^<>]*+>")


class _Book:
    """The parts of an archive, under the paths by which a book refers to them."""

    def __init__(self, package: Package) -> None:
        self.package = package
        self.names = set(package.names)
        self._by_folded_name = {_folded(name): name for name in package.names}

    def locate(self, reference: str, folder: str = "") -> str:
        """The name in the archive, where there is one. Writers are careless of case and escapes."""
        spellings = (unquote(reference.partition("#")[0]), reference)
        paths = [posixpath.normpath(posixpath.join(folder, each)) for each in spellings]
        for path in paths:
            if path in self.names:
                return path
        return self._by_folded_name.get(_folded(paths[0]), paths[0])

    def markup(self, name: str) -> str:
        data = self.package.read(name)
        part = ByteFile(self.package.path, len(data), data, iter([data]))
        text = decode(part, lambda sample: html.declared_encoding(data) or codepages.guess(sample))
        return plain_markup(text.whole())

    def xml(self, name: str) -> "Element":
        return xml_tree.parse(self.markup(name).encode())


def read(package: Package, options: ReadOptions) -> Iterator[Item]:
    book = _Book(package)
    folder, contents = _contents(book)
    if contents is None:
        yield Notice(package.path, "its list of chapters is damaged, so they are read as stored")
        names = [name for name in package.names if name.lower().endswith(_PAGE_SUFFIXES)]
    else:
        names = [book.locate(reference, folder) for reference in _reading_order(contents)]
    names = list(dict.fromkeys(names))
    if _encrypted(book).intersection(names):
        raise InputError(_DRM)

    chapters, faults = _chapters(book, names)
    text, headings, _ = sections.join(chapters)
    limits.check_size(len(text), limits.TEXT_SIZE)
    if faults and not text:
        raise InputError(faults[0])
    if not text:
        raise InputError("a book with no text: if its pages are pictures, convert it with OCR")
    if faults:
        yield Notice(package.path, f"{len(faults)} of {len(names)} chapters unread: {faults[0]}")

    title = unless_placeholder(next(iter(_stated(contents, "title")), ""))
    author = ", ".join(_stated(contents, "creator"))
    metadata = {"author": author} if author else {}
    tags = split_tags(*_stated(contents, "subject"))
    yield from_file(package.path, text, title, metadata, tags=tags, headings=headings)


def _contents(book: _Book) -> tuple[str, "Element | None"]:
    """The folder of the package document, which lists the book's parts, and that document."""
    with suppress(xml_tree.NotWellFormed):
        for entry in book.xml(book.locate("META-INF/container.xml")).iter("{*}rootfile"):
            name = book.locate(entry.get("full-path", ""))
            if name in book.names and "pdf" not in entry.get("media-type", ""):
                return posixpath.dirname(name), book.xml(name)
    return "", None


def _reading_order(contents: "Element") -> Iterator[str]:
    """The spine, and then the pages that only links lead to, such as notes."""
    items = {item.get("id"): item for item in contents.iter("{*}item")}
    spine = [items.get(entry.get("idref")) for entry in contents.iter("{*}itemref")]
    pages = [
        item
        for item in items.values()
        if "html" in item.get("media-type", "") and "nav" not in item.get("properties", "").split()
    ]
    for item in spine + pages:
        if item is not None and item.get("media-type") not in _PICTURES:
            yield item.get("href", "")


def _encrypted(book: _Book) -> set[str]:
    """Books without DRM list parts here too, but only their fonts."""
    if _ENCRYPTION not in book.names or not book.package.read(_ENCRYPTION).strip():
        return set()
    references = book.xml(_ENCRYPTION).iter("{*}CipherReference")
    return {book.locate(reference.get("URI", "")) for reference in references}


def _chapters(book: _Book, names: list[str]) -> tuple[list[Section], list[str]]:
    """Those that can be read, and why each of the others cannot."""
    chapters = []
    faults = []
    for name in names:
        if name not in book.names:
            faults.append(f"{name} is missing: fetch or export the book again")
            continue
        try:
            chapters.append(embedded_html.section(_as_html(book.markup(name))))
        except InputError as error:
            # Some shops encrypt the chapters without listing them.
            if book.names.intersection(_LICENCES):
                raise InputError(_DRM) from None
            faults.append(f"{name}: {error}")
    return chapters, faults


def _as_html(xhtml: str) -> str:
    markup = _PREFIX.sub(r"\1", xhtml)
    markup = close_empty_tags(markup)  # Before any of them loses its slash with its attributes.
    markup = _NOTE_MARK.sub(r" \g<0>", markup)
    return _PART_OF_THE_BOOK.sub(r"<\1div>", markup)


def _stated(contents: "Element | None", name: str) -> list[str]:
    """The values of a Dublin Core property. Calibre fills in "Unknown" for none."""
    if contents is None:
        return []
    elements = contents.iter(f"{{*}}{name}", f"{{*}}{name.title()}")
    values = (" ".join((element.text or "").split()) for element in elements)
    return [value for value in values if value not in ("", "Unknown")]


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).replace("\\", "/").lstrip("/").casefold()
