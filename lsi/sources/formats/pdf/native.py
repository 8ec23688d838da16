"""Every call to PDFium, behind ``extract``: bytes go in, and values that pickle come out."""

import cmath
import ctypes
import math
import re
import threading
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from typing import Any

import pypdfium2 as pdfium
from pypdfium2 import raw

from lsi.errors import InputError
from lsi.sources import limits
from lsi.sources.formats.pdf import accents, bidi
from lsi.sources.formats.pdf.contents import Contents, Field, Page
from lsi.sources.formats.pdf.glyphs import Glyph, is_garbage
from lsi.sources.formats.pdf.outline import Bookmark
from lsi.text.references import unescape

_PDFIUM = threading.Lock()  # It is not thread-safe, even across documents.
# PDFium marks where it joined a hyphenated word. Other controls are glyphs with no meaning.
_CLEANING = {code: " " for code in range(32) if code != 10} | dict.fromkeys((2, 13, 0xFFFE), "")
_MEANINGLESS = re.compile("[\ue000-\uf8ff\ufffd]")  # For private use, or unknown.
_SAMPLING = 11  # One character in so many is asked whether its font gives it a meaning.
_LINE = re.compile(r"(.*?)(?:\r\n|\Z)", re.DOTALL)
_TAG = re.compile(r"<[^<>]*>")
_PASSWORD = 1 << 13  # Among a text field's flags.
_CHOICES = (raw.FPDF_FORMFIELD_COMBOBOX, raw.FPDF_FORMFIELD_LISTBOX)
# A pop-up repeats its parent's text, and that of a link or a field only describes it.
_NOT_COMMENTS = (raw.FPDF_ANNOT_POPUP, raw.FPDF_ANNOT_LINK, raw.FPDF_ANNOT_WIDGET)

Handle = Any  # A pointer of PDFium's.


def extract(data: bytes) -> Contents:
    try:
        with _PDFIUM, closing(pdfium.PdfDocument(data)) as pdf, _form_of(pdf) as form:
            pages = list(_pages(pdf, form))
            properties = {key: _property(pdf, key) for key in ("Title", "Author", "Keywords")}
            is_xfa = pdf.get_formtype() == raw.FORMTYPE_XFA_FULL
            return Contents(pages, properties, list(_outline(pdf)), is_xfa)
    except pdfium.PdfiumError as error:
        if error.err_code in (raw.FPDF_ERR_PASSWORD, raw.FPDF_ERR_SECURITY):
            raise InputError("encrypted: save a copy without the password") from None
        raise InputError("a damaged or cut-off PDF: fetch or export it again") from None


@contextmanager
def _form_of(pdf: pdfium.PdfDocument) -> Iterator[Handle]:
    """Unlike ``init_forms``, this also serves a file that has fields but no list of them."""
    callbacks = raw.FPDF_FORMFILLINFO(version=2)
    form = raw.FPDFDOC_InitFormFillEnvironment(pdf, callbacks)
    try:
        yield form
    finally:
        raw.FPDFDOC_ExitFormFillEnvironment(form)


def _pages(pdf: pdfium.PdfDocument, form: Handle) -> Iterator[Page]:
    length = 0
    for number in range(len(pdf)):
        with closing(pdf[number]) as page:
            text, garbled = _text(page.get_textpage())
            comments = list(_comments(page))
            fields = list(_fields(page, form))
        length += len(text) + sum(map(len, comments)) + sum(len(each.value) for each in fields)
        limits.check_size(length, limits.TEXT_SIZE)
        yield Page(text, fields, comments, garbled)


def _text(page: pdfium.PdfTextPage) -> tuple[str, bool]:
    """The text, and whether garbage was left out of it. Most pages need no look at their glyphs."""
    text = page.get_text_range()
    garbage = _garbage(page, text)
    if garbage or _needs_places(text):
        text = "\n".join(_mended_lines(page, garbage, bidi.is_mostly_right_to_left(text)))
        # PDFium gives a character beyond 16 bits in two halves.
        text = text.encode("utf-16", "surrogatepass").decode("utf-16", "ignore")
        text = accents.join_adjacent(text)
    return text.translate(_CLEANING).strip(), bool(garbage)


def _needs_places(text: str) -> bool:
    return bool(accents.ACCENT.search(text) or bidi.RIGHT_TO_LEFT.search(text))


def _garbage(page: pdfium.PdfTextPage, text: str) -> set[int]:
    """The indices of the characters that are only glyph numbers."""
    handle = page.raw
    indices = range(page.count_chars())
    sampled = (raw.FPDFText_HasUnicodeMapError(handle, index) for index in indices[::_SAMPLING])
    if not any(sampled) and not _MEANINGLESS.search(text):
        return set()
    unmapped = {
        index: character
        for index, character in enumerate(_characters(page))
        if raw.FPDFText_HasUnicodeMapError(handle, index) or _MEANINGLESS.match(character)
    }
    return set(unmapped) if is_garbage("".join(unmapped.values()), len(indices)) else set()


def _characters(page: pdfium.PdfTextPage) -> str:
    """One for each index, which the page's text does not promise."""
    handle = page.raw
    codes = (raw.FPDFText_GetUnicode(handle, index) for index in range(page.count_chars()))
    return "".join(chr(code) if code < 0x110000 else " " for code in codes)


def _mended_lines(page: pdfium.PdfTextPage, garbage: set[int], leftward: bool) -> Iterator[str]:
    characters = _characters(page)
    unordered: list[Glyph] = []  # A right-to-left line, of which more may follow.
    for line in _LINE.finditer(characters):
        indices = [index for index in range(*line.span(1)) if index not in garbage]
        text = "".join(characters[index] for index in indices)
        glyphs = _glyphs(page, characters, indices) if _needs_places(text) else []
        is_bidi = bidi.RIGHT_TO_LEFT.search(text)
        if unordered and not (is_bidi and bidi.continues(unordered, glyphs)):
            yield bidi.reading_order(unordered, leftward)
            unordered = []
        if is_bidi:
            unordered += glyphs
        elif glyphs:
            yield "".join(glyph.text for glyph in accents.join_overlaid(glyphs))
        elif text.strip():
            yield text
    if unordered:
        yield bidi.reading_order(unordered, leftward)


def _glyphs(page: pdfium.PdfTextPage, characters: str, indices: list[int]) -> list[Glyph]:
    handle = page.raw
    matrix = raw.FS_MATRIX()
    first_drawn = next(index for index in indices if not characters[index].isspace())
    raw.FPDFText_GetMatrix(handle, first_drawn, matrix)
    size = raw.FPDFText_GetFontSize(handle, first_drawn) * math.hypot(matrix.c, matrix.d)
    # With places as complex numbers, a product turns them until the line is level.
    turn = cmath.rect(math.copysign(1, size), -math.atan2(matrix.b, matrix.a))
    box = raw.FS_RECTF()
    x, y = ctypes.c_double(), ctypes.c_double()
    glyphs = []
    for index in indices:
        raw.FPDFText_GetCharOrigin(handle, index, x, y)
        raw.FPDFText_GetLooseCharBox(handle, index, box)
        origin = complex(x.value, y.value) * turn
        corners = (complex(box.left, box.bottom), complex(box.right, box.top))
        left, right = sorted((corner * turn).real for corner in corners)
        text = characters[index]
        inferred = text == " " and left == right
        kerned = inferred and bool(raw.FPDFText_GetTextObject(handle, index))
        place = (origin.real, origin.imag, left, right)
        glyphs.append(Glyph(text, *place, abs(size), inferred, kerned))
    return glyphs


def _annotations(page: pdfium.PdfPage) -> Iterator[tuple[int, Handle]]:
    """Those that a viewer shows, each with its subtype."""
    for index in range(raw.FPDFPage_GetAnnotCount(page)):
        annotation = raw.FPDFPage_GetAnnot(page, index)
        try:
            if annotation and not raw.FPDFAnnot_GetFlags(annotation) & raw.FPDF_ANNOT_FLAG_HIDDEN:
                yield raw.FPDFAnnot_GetSubtype(annotation), annotation
        finally:
            raw.FPDFPage_CloseAnnot(annotation)


def _comments(page: pdfium.PdfPage) -> Iterator[str]:
    for subtype, annotation in _annotations(page):
        if subtype in _NOT_COMMENTS:
            continue
        if plain := _string(raw.FPDFAnnot_GetStringValue, annotation, b"Contents"):
            yield plain
        elif rich := _string(raw.FPDFAnnot_GetStringValue, annotation, b"RC"):
            yield " ".join(unescape(_TAG.sub(" ", rich)).split())


def _fields(page: pdfium.PdfPage, form: Handle) -> list[Field]:
    if all(subtype != raw.FPDF_ANNOT_WIDGET for subtype, _ in list(_annotations(page))):
        return []
    raw.FORM_OnAfterLoadPage(page, form)
    try:
        return [
            Field(_string(raw.FPDFAnnot_GetFormFieldName, form, widget), value)
            for subtype, widget in _annotations(page)
            if subtype == raw.FPDF_ANNOT_WIDGET and (value := _value(form, widget))
        ]
    finally:
        raw.FORM_OnBeforeClosePage(page, form)


def _value(form: Handle, widget: Handle) -> str:
    """What the field shows, which for a choice is its label and not the code that is sent."""
    kind = raw.FPDFAnnot_GetFormFieldType(form, widget)
    if kind in _CHOICES:
        options = range(raw.FPDFAnnot_GetOptionCount(form, widget))
        chosen = [each for each in options if raw.FPDFAnnot_IsOptionSelected(form, widget, each)]
        labels = [_string(raw.FPDFAnnot_GetOptionLabel, form, widget, each) for each in chosen]
        if labels:
            return ", ".join(filter(None, labels))
    elif kind != raw.FPDF_FORMFIELD_TEXTFIELD or _is_password(form, widget):
        return ""
    return _string(raw.FPDFAnnot_GetFormFieldValue, form, widget)


def _is_password(form: Handle, widget: Handle) -> bool:
    return bool(raw.FPDFAnnot_GetFormFieldFlags(form, widget) & _PASSWORD)


def _string(getter: Callable[..., int], *arguments: object) -> str:
    """PDFium is asked once for the size of a string, and again for its UTF-16."""
    size = getter(*arguments, None, 0)
    buffer = ctypes.create_string_buffer(size)
    getter(*arguments, ctypes.cast(buffer, ctypes.POINTER(raw.FPDF_WCHAR)), size)
    text = buffer.raw.decode("utf-16-le", "replace")
    return "\n".join(text.splitlines()).translate(_CLEANING).strip()


def _outline(pdf: pdfium.PdfDocument) -> Iterator[Bookmark]:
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


def _property(pdf: pdfium.PdfDocument, key: str) -> str:
    try:
        return str(pdf.get_metadata_value(key)).translate(_CLEANING)
    except UnicodeError:
        return ""
