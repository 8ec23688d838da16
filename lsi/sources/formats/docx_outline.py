"""Which paragraphs of a Word document are headings, and of what level."""

import re
from typing import Any, TypeAlias

XmlElement: TypeAlias = Any  # lxml has no types of its own.

W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"

# Word stores English names and outline levels. Other programs may store only a local name.
_HEADING_STYLE = re.compile(
    r"(?:heading|title|überschrift|titel|titre|título|ttulo|titolo|encabezado|kop|rubrik|overskrift"
    r"|otsikko|nagłówek|nadpis|címsor|başlık|заголовок|название|标题|標題|見出し|表題|제목)"
    r" ?(?P<level>[1-9])?"
)
_LEVELS = {str(number): number + 1 for number in range(9)}  # Word's level 9 is body text.


class Outline:
    """The levels that a document's styles give. Level 0 is that of body text."""

    def __init__(self, styles: XmlElement) -> None:
        self._styles = {style.get(f"{W}styleId"): style for style in styles.iter(f"{W}style")}
        self._levels = {style_id: self._style_level(style_id) for style_id in self._styles}

    def level(self, paragraph: XmlElement) -> int:
        stated = _stated_level(paragraph)
        return self._levels.get(paragraph.style, 0) if stated is None else stated

    def _style_level(self, style_id: str | None) -> int:
        """A style that says nothing has the level of the one that it is based on."""
        seen = set()
        while style_id in self._styles and style_id not in seen:
            seen.add(style_id)
            style = self._styles[style_id]
            name = (_value(style, "name") or "").lower()
            if name == "subtitle":
                return 0
            if (stated := _stated_level(style)) is not None:
                return stated
            if named := _HEADING_STYLE.fullmatch(name):
                return int(named["level"] or 1)
            style_id = _value(style, "basedOn")
        return 0


def _stated_level(element: XmlElement) -> int | None:
    value = _value(element, f"pPr/{W}outlineLvl")
    return None if value is None else _LEVELS.get(value, 0)


def _value(element: XmlElement, path: str) -> str | None:
    child = element.find(W + path)
    return None if child is None else child.get(f"{W}val")
