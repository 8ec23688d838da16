"""The paragraphs within any element of an OpenDocument file."""

import posixpath
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from lsi.errors import InputError
from lsi.sources import limits
from lsi.sources.formats import sections
from lsi.sources.formats.package import Package
from lsi.sources.formats.sections import Section
from lsi.sources.formats.xml_tree import attribute, local_name

if TYPE_CHECKING:
    from lxml.etree import _Element as Element

_GAPS = {"s": " ", "tab": " ", "tab-stop": " ", "line-break": "\n"}
_UNREAD = {
    *("tracked-changes", "binary-data", "script", "note-citation", "index-title-template"),
    *("page-number", "page-count"),
}
_DRAWING = "{urn:oasis:names:tc:opendocument:xmlns:drawing:1.0}"
_SVG = "{urn:oasis:names:tc:opendocument:xmlns:svg-compatible:1.0}"
_FORM = "{urn:oasis:names:tc:opendocument:xmlns:form:1.0}"
_DESCRIPTIONS = (f"{_SVG}title", f"{_SVG}desc")
# These lie within a paragraph, but their text is no part of its sentences.
_ASIDES = ("note", "annotation", "ruby-text")
_FORMULA_TOKENS = ("{*}mi", "{*}mn", "{*}mo", "{*}ms", "{*}mtext")
_HEADING_STYLE = re.compile(r"Heading(?:_20_| )(\d)")
_SPACE = re.compile(r"[ \t\r\n]+")


@dataclass(slots=True)
class _Paragraph:
    level: int = 0
    is_title: bool = False
    pieces: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        return "".join(self.pieces).strip()


class TextReader:
    """``title`` is the first paragraph in the Title style among those read so far."""

    def __init__(self, package: Package, content: "Element") -> None:
        self.title = ""
        self._package = package
        self._unread_parts = set(package.names) - {"content.xml"}
        self._folders = [""]  # That of the document, and of each embedded object that is open.
        self._paragraphs: list[_Paragraph] = []
        self._parent_styles = {
            attribute(style, "name"): attribute(style, "parent-style-name")
            for style in content.iterfind("{*}automatic-styles/{*}style")
        }

    def section(self, elements: Iterable["Element"]) -> Section:
        """A note, a comment or a frame follows the paragraph to which it is anchored."""
        self._paragraphs = []
        for element in elements:
            self._visit(element, None)
        titles = (each.text for each in self._paragraphs if each.is_title)
        self.title = self.title or next(filter(None, titles), "")
        return sections.join(sections.paragraph(each.text, each.level) for each in self._paragraphs)

    def _visit(self, element: "Element", paragraph: _Paragraph | None) -> None:
        """Text outside a paragraph, such as the author and date of a comment, is not read."""
        tag = str(element.tag)
        name = local_name(tag)
        if name in _UNREAD:
            return
        if name in ("p", "h", "ruby-text") or tag in _DESCRIPTIONS:
            paragraph = self._start_paragraph(element)
        elif name == "math":
            tokens = (token.text or "" for token in element.iter(*_FORMULA_TOKENS))
            self._add_paragraph(" ".join(tokens))
            return
        elif tag.startswith(_FORM):
            self._add_paragraph(attribute(element, "label"))
            self._add_paragraph(attribute(element, "current-value"))
        elif tag == f"{_DRAWING}object":
            self._visit_object(attribute(element, "href"))
        elif name in _ASIDES or (tag.startswith(_DRAWING) and name != "a"):
            if paragraph and _parts_words(element):
                paragraph.pieces.append(" ")
            paragraph = None

        first = len(self._paragraphs)
        if paragraph:
            paragraph.pieces.append(_GAPS.get(name) or _SPACE.sub(" ", element.text or ""))
        for child in element:
            self._visit(child, paragraph)
            if paragraph and child.tail:
                paragraph.pieces.append(_SPACE.sub(" ", child.tail))
        if paragraph and name == "number":
            paragraph.pieces.append(" ")
        if name == "frame" and attribute(element, "class") == "title":
            self._make_heading(first)

    def _start_paragraph(self, element: "Element") -> _Paragraph:
        style = attribute(element, "style-name")
        style = self._parent_styles.get(style) or style
        level = 0
        if local_name(element.tag) == "h":
            stated = attribute(element, "outline-level")
            level = max(1, int(stated[:2])) if stated.isdecimal() else 1
        elif heading_style := _HEADING_STYLE.fullmatch(style):
            level = int(heading_style[1])
        is_title = style == "Title"
        self._paragraphs.append(_Paragraph(1 if is_title else level, is_title))
        return self._paragraphs[-1]

    def _add_paragraph(self, text: str) -> None:
        self._paragraphs.append(_Paragraph(pieces=[text]))

    def _make_heading(self, first: int) -> None:
        """A slide's title is one heading, however many lines it was typed in."""
        lines = [paragraph.text for paragraph in self._paragraphs[first:]]
        self._paragraphs[first:] = [_Paragraph(level=1, pieces=["\n".join(lines)])]

    def _visit_object(self, reference: str) -> None:
        """A formula, a chart or a sheet is a document of its own, in a folder of the archive."""
        folder = posixpath.normpath(posixpath.join(self._folders[-1], reference))
        part = f"{folder}/content.xml"
        if part not in self._unread_parts:
            return
        self._unread_parts.remove(part)
        if len(self._folders) > limits.NESTING:
            raise InputError(f"objects nested over {limits.NESTING} deep, the limit: flatten it")
        if self._package.read(part).strip():
            self._folders.append(folder)
            self._visit(self._package.xml(part), None)
            self._folders.pop()


def _parts_words(aside: "Element") -> bool:
    """A note's mark or a formula takes room in the line. A comment may lie within a word."""
    takes_room = local_name(aside.tag) == "note" or attribute(aside, "anchor-type") == "as-char"
    return takes_room and (aside.tail or "")[:1].isalnum()
