"""The paragraphs of a part in reading order, with tracked changes accepted.

Word's markup and that of drawings, in which slides are written, agree on the names that matter:
a paragraph ``p`` holds runs ``r``, which hold text ``t``.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from lsi.sources.formats.ooxml import objects
from lsi.sources.formats.ooxml.charts import chart_labels
from lsi.sources.formats.ooxml.descriptions import if_real
from lsi.sources.formats.ooxml.elements import (
    Element,
    attribute,
    child,
    name_of,
    relationship_id,
    value,
)
from lsi.sources.formats.ooxml.equations import equation
from lsi.sources.formats.ooxml.parts import Parts
from lsi.sources.formats.ooxml.styles import Styles
from lsi.sources.formats.ooxml.symbols import symbol, text_of

_REMOVED = {"del", "moveFrom"}
_SETTINGS = {"pPr", "rPr", "endParaRPr", "tblPr", "tcPr", "sectPr", "sdtPr", "spPr", "lstStyle"}
_UNSEEN = _REMOVED | _SETTINGS
_MARKS = {"tab": " ", "ptab": " ", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
# These would split the sentence that they are anchored in. "rt" is the reading in ruby text.
_SET_APART = {"drawing", "pict", "object", "txbxContent", "rt", "p", "tbl", "altChunk"}
_DESCRIBED = {"docPr", "cNvPr", "shape"}
_TEXT_HOLDERS = ("{*}t", "{*}chart", "{*}relIds", "{*}docPr", "{*}oleObj")
# The fields of drawings that show a slide's number, today's date, or a chart's "[VALUE]".
_COMPUTED_FIELD = re.compile(r"slidenum|datetime.*|[A-Z]+")
_ESCAPED_CONTROL = re.compile(r"_x00[01][0-9A-F]_")


class Paragraph(NamedTuple):
    """``level`` is that of a heading, or else 0. ``style`` is as ``Styles.name`` gives it."""

    text: str
    level: int = 0
    style: str = ""


# From the name of a part that holds a whole file, to that file's paragraphs.
ChunkReader = Callable[[str], list[Paragraph]]


class PartReader:
    """Reads elements of one part, and the charts, diagrams and files that they bring in."""

    def __init__(
        self,
        parts: Parts,
        name: str,
        styles: Styles | None = None,
        read_chunk: ChunkReader | None = None,
    ) -> None:
        self._parts = parts
        self._name = name
        self._styles = styles
        self._read_chunk = read_chunk
        self._descriptions = {""}

    def whole(self) -> list[Paragraph]:
        root = self._parts.take_xml(self._name)
        return [] if root is None else list(self.paragraphs(root))

    def paragraphs(self, element: Element) -> Iterator[Paragraph]:
        name = name_of(element)
        if name in _DESCRIBED:
            yield from self._description(element)
        match name:
            case "p" | "r" | "oMath":
                yield from self._paragraph(element)
            case "rt":
                yield from _plain("".join(map(text_of, element.iter("{*}t"))))
            case "text":  # A comment on a slide.
                yield from _plain(element.text or "")
            case "textpath":  # WordArt, and watermarks.
                yield from _plain(attribute(element, "string"))
            case "chart" if relationship_id(element):
                yield from self._chart(self._follow(element, "id"))
            case "relIds":
                yield from _drawn_text(self._parts, self._follow(element, "dm"))
            case "altChunk" if self._read_chunk:
                yield from self._read_chunk(self._follow(element, "id"))
            case "OLEObject" | "oleObj" | "objectEmbed":
                yield from _plain(objects.object_text(self._parts, self._name, element))
            case "blip" | "imagedata":
                yield from _plain(objects.picture_text(self._parts, self._name, element))
            case "tr" if child(element, "trPr", "del") is not None:
                pass
            case _:
                for part in shown_children(element):
                    yield from self.paragraphs(part)

    def _paragraph(self, element: Element) -> Iterator[Paragraph]:
        set_apart: list[Element] = []
        is_paragraph = name_of(element) == "p"
        pieces = shown_children(element) if is_paragraph else [element]
        text = "".join(_inline_text(piece, set_apart) for piece in pieces)
        if text := _ESCAPED_CONTROL.sub(" ", text).strip():
            if self._styles:
                yield Paragraph(text, self._styles.level(element), self._styles.name(element))
            else:
                yield Paragraph(text)
        for each in set_apart:
            yield from self.paragraphs(each)

    def _description(self, element: Element) -> Iterator[Paragraph]:
        """A picture's frame and the picture within it often have the same."""
        for name in ("title", "descr", "alt"):
            text = if_real(element.get(name, ""))
            if text not in self._descriptions:
                self._descriptions.add(text)
                yield Paragraph(text)

    def _chart(self, name: str) -> Iterator[Paragraph]:
        root = self._parts.take_xml(name)
        if root is None:
            return
        titles = _own_text(root)
        yield from dict.fromkeys([*titles, *map(Paragraph, chart_labels(root))])
        for shapes in self._parts.related(name, "chartusershapes"):
            yield from _drawn_text(self._parts, shapes)

    def _follow(self, element: Element, attribute_name: str) -> str:
        return self._parts.follow(self._name, relationship_id(element, attribute_name))


def shown_children(element: Element) -> list[Element]:
    if name_of(element) == "AlternateContent":
        return _one_alternative(element)
    return [part for part in element if name_of(part) not in _UNSEEN]


def _one_alternative(element: Element) -> list[Element]:
    """Each says the same, for programs of different ages. The first that we can read is best."""
    for alternative in element:
        if next(alternative.iter(*_TEXT_HOLDERS), None) is not None:
            return [alternative]
    return list(element)[-1:]


def _drawn_text(parts: Parts, name: str) -> list[Paragraph]:
    root = parts.take_xml(name)
    return [] if root is None else _own_text(root)


def _own_text(root: Element) -> list[Paragraph]:
    """The paragraphs of a chart or diagram, which cannot hold another."""
    paragraphs = []
    for element in root.iter("{*}p"):
        paragraphs += _plain("".join(_inline_text(run, []) for run in shown_children(element)))
    return paragraphs


def _inline_text(element: Element, set_apart: list[Element]) -> str:
    """What an element adds to its paragraph. What must follow that is added to ``set_apart``."""
    name = name_of(element)
    if name == "t":
        return text_of(element)
    if name in _MARKS:
        return _MARKS[name]
    if name in _SET_APART:
        set_apart.append(element)
        return ""
    match name:
        case "sym":
            return symbol(element)
        case "oMath" | "oMathPara":
            return f" {equation(element)} "
        case "ddList":
            return _chosen_entry(element)
        case "fld" if _COMPUTED_FIELD.fullmatch(attribute(element, "type")):
            return ""
        case _:
            return "".join([_inline_text(part, set_apart) for part in shown_children(element)])


def _chosen_entry(drop_down: Element) -> str:
    entries = drop_down.iterchildren("{*}listEntry")
    by_number = {str(number): attribute(entry, "val") for number, entry in enumerate(entries)}
    return by_number.get(value(drop_down, "result") or value(drop_down, "default") or "0", "")


def _plain(text: str) -> list[Paragraph]:
    return [Paragraph(text.strip())] if text.strip() else []
