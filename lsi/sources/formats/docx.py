"""DOCX: the file is one document, with its tables, text boxes and notes, and edits accepted."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from lsi.records import Heading
from lsi.sources.formats.docx_outline import Outline, W, XmlElement
from lsi.sources.formats.package import Package
from lsi.sources.formats.whole_file import from_file
from lsi.sources.options import ReadOptions
from lsi.sources.outcomes import Item
from lsi.sources.tags import split_tags

if TYPE_CHECKING:
    from docx.document import Document as WordDocument

_FALLBACK = "{http://schemas.openxmlformats.org/markup-compatibility/2006}Fallback"
_GAP = "\n\n"
_MARKS = {f"{W}tab": " ", f"{W}br": "\n", f"{W}cr": "\n", f"{W}noBreakHyphen": "-"}


class _Paragraph(NamedTuple):
    style_id: str
    level: int
    text: str


def read(package: Package, options: ReadOptions) -> Iterator[Item]:
    import docx

    document = docx.Document(package.data)
    style_names = {style.style_id: (style.name or "").lower() for style in document.styles}
    outline = Outline(document.styles.element)
    body = list(_paragraphs(document.element.body, outline))
    notes = [paragraph for root in _notes(document) for paragraph in _paragraphs(root, outline)]
    text = _GAP.join(paragraph.text for paragraph in body + notes)

    first_in_style = {style_names.get(each.style_id): each.text for each in reversed(body)}
    stated = _properties(document)
    # The stated title often comes from a template, so one that is shown goes first.
    title = (
        first_in_style.get("title") or stated.get("title") or first_in_style.get("heading 1", "")
    )
    metadata = {"author": stated["author"]} if "author" in stated else {}
    tags = split_tags(stated.get("keywords"))
    yield from_file(package.path, text, title, metadata, tags=tags, headings=_headings(body))


def _headings(body: list[_Paragraph]) -> Iterator[Heading]:
    start = 0
    for paragraph in body:
        if paragraph.level:
            yield Heading(start, paragraph.level, " ".join(paragraph.text.split()))
        start += len(paragraph.text) + len(_GAP)


def _paragraphs(root: XmlElement, outline: Outline) -> Iterator[_Paragraph]:
    """python-docx's own list omits content controls and tracked insertions."""
    for unseen in list(root.iter(_FALLBACK, f"{W}moveFrom", f"{W}del")):
        unseen.clear()
    for paragraph in root.iter(f"{W}p"):
        pieces = (_text_of(element) for run in _own_runs(paragraph) for element in run)
        text = "".join(pieces).strip()
        if text:
            yield _Paragraph(paragraph.style or "", outline.level(paragraph), text)


def _own_runs(paragraph: XmlElement) -> Iterator[XmlElement]:
    """A text box holds paragraphs within a paragraph, which get a turn of their own."""
    for run in paragraph.iter(f"{W}r"):
        if next(run.iterancestors(f"{W}p")) is paragraph:
            yield run


def _text_of(element: XmlElement) -> str:
    if element.tag == f"{W}t":
        return element.text or ""
    return _MARKS.get(element.tag, "")


def _notes(document: "WordDocument") -> Iterator[XmlElement]:
    from docx.oxml.parser import parse_xml

    for relation in document.part.rels.values():
        if relation.reltype.endswith(("/footnotes", "/endnotes")):
            yield parse_xml(relation.target_part.blob)


def _properties(document: "WordDocument") -> dict[str, str]:
    """For a file without properties, python-docx would make up the title "Word Document"."""
    relations = document.part.package.rels.values()
    if not any(relation.reltype.endswith("/core-properties") for relation in relations):
        return {}
    core = document.core_properties
    stated = {"title": core.title, "author": core.author, "keywords": core.keywords}
    return {name: value.strip() for name, value in stated.items() if value.strip()}
