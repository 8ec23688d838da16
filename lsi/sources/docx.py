"""DOCX: the file is one document, with its tables, text boxes and notes, and edits accepted."""

import io
from collections.abc import Iterator
from typing import Any

from lsi.sources.documents import from_file
from lsi.sources.outcomes import Item

_W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
_FALLBACK = "{http://schemas.openxmlformats.org/markup-compatibility/2006}Fallback"
_MARKS = {f"{_W}tab": " ", f"{_W}br": "\n", f"{_W}cr": "\n", f"{_W}noBreakHyphen": "-"}


def read(path: str, package: io.BytesIO) -> Iterator[Item]:
    import docx

    document = docx.Document(package)
    names = {style.style_id: (style.name or "").lower() for style in document.styles}
    body = list(_paragraphs(document.element.body))
    notes = [pair for root in _notes(document) for pair in _paragraphs(root)]
    first = {names.get(style): text for style, text in reversed(body)}
    stated = _properties(document)
    # The stated title often comes from a template, so one that is shown goes first.
    title = first.get("title") or stated.pop("title", "") or first.get("heading 1", "")
    metadata = {"author": stated["author"]} if "author" in stated else {}
    yield from_file(path, "\n\n".join(text for _, text in body + notes), title, metadata)


def _paragraphs(root: Any) -> Iterator[tuple[str, str]]:
    """Styles and texts. python-docx's own list omits content controls and tracked insertions."""
    for copy in list(root.iter(_FALLBACK, f"{_W}moveFrom", f"{_W}del")):
        copy.clear()
    for paragraph in root.iter(f"{_W}p"):
        # A text box holds paragraphs within a paragraph, which get a turn of their own.
        runs = (r for r in paragraph.iter(f"{_W}r") if next(r.iterancestors(f"{_W}p")) is paragraph)
        text = "".join(_piece(piece) for run in runs for piece in run).strip()
        if text:
            yield paragraph.style or "", text


def _piece(element: Any) -> str:
    return element.text or "" if element.tag == f"{_W}t" else _MARKS.get(element.tag, "")


def _notes(document: Any) -> Iterator[Any]:
    from docx.oxml.parser import parse_xml

    for relation in document.part.rels.values():
        if relation.reltype.endswith(("/footnotes", "/endnotes")):
            yield parse_xml(relation.target_part.blob)


def _properties(document: Any) -> dict[str, str]:
    """For a file without properties, python-docx would make up the title "Word Document"."""
    relations = document.part.package.rels.values()
    if not any(relation.reltype.endswith("/core-properties") for relation in relations):
        return {}
    stated = {"title": document.core_properties.title, "author": document.core_properties.author}
    return {name: value.strip() for name, value in stated.items() if value.strip()}
