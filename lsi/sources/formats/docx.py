"""DOCX: the file is one document, with its tables, text boxes and notes, and edits accepted."""

import io
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from lsi.sources.formats.whole_file import from_file
from lsi.sources.outcomes import Item

if TYPE_CHECKING:
    from docx.document import Document as WordDocument

_XmlElement: TypeAlias = Any  # lxml has no types of its own.

_W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
_FALLBACK = "{http://schemas.openxmlformats.org/markup-compatibility/2006}Fallback"
_MARKS = {f"{_W}tab": " ", f"{_W}br": "\n", f"{_W}cr": "\n", f"{_W}noBreakHyphen": "-"}


class _Paragraph(NamedTuple):
    style_id: str
    text: str


def read(path: str, package: io.BytesIO) -> Iterator[Item]:
    import docx

    document = docx.Document(package)
    style_names = {style.style_id: (style.name or "").lower() for style in document.styles}
    body = list(_paragraphs(document.element.body))
    notes = [paragraph for root in _notes(document) for paragraph in _paragraphs(root)]
    text = "\n\n".join(paragraph.text for paragraph in body + notes)

    first_in_style = {style_names.get(each.style_id): each.text for each in reversed(body)}
    stated = _properties(document)
    # The stated title often comes from a template, so one that is shown goes first.
    title = (
        first_in_style.get("title") or stated.get("title") or first_in_style.get("heading 1", "")
    )
    metadata = {"author": stated["author"]} if "author" in stated else {}
    yield from_file(path, text, title, metadata)


def _paragraphs(root: _XmlElement) -> Iterator[_Paragraph]:
    """python-docx's own list omits content controls and tracked insertions."""
    for unseen in list(root.iter(_FALLBACK, f"{_W}moveFrom", f"{_W}del")):
        unseen.clear()
    for paragraph in root.iter(f"{_W}p"):
        pieces = (_text_of(element) for run in _own_runs(paragraph) for element in run)
        text = "".join(pieces).strip()
        if text:
            yield _Paragraph(paragraph.style or "", text)


def _own_runs(paragraph: _XmlElement) -> Iterator[_XmlElement]:
    """A text box holds paragraphs within a paragraph, which get a turn of their own."""
    for run in paragraph.iter(f"{_W}r"):
        if next(run.iterancestors(f"{_W}p")) is paragraph:
            yield run


def _text_of(element: _XmlElement) -> str:
    if element.tag == f"{_W}t":
        return element.text or ""
    return _MARKS.get(element.tag, "")


def _notes(document: "WordDocument") -> Iterator[_XmlElement]:
    from docx.oxml.parser import parse_xml

    for relation in document.part.rels.values():
        if relation.reltype.endswith(("/footnotes", "/endnotes")):
            yield parse_xml(relation.target_part.blob)


def _properties(document: "WordDocument") -> dict[str, str]:
    """For a file without properties, python-docx would make up the title "Word Document"."""
    relations = document.part.package.rels.values()
    if not any(relation.reltype.endswith("/core-properties") for relation in relations):
        return {}
    stated = {"title": document.core_properties.title, "author": document.core_properties.author}
    return {name: value.strip() for name, value in stated.items() if value.strip()}
