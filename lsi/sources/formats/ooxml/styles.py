"""Which paragraphs of a Word document are headings, and of what level."""

from __future__ import annotations

import re

from lsi.sources.formats.ooxml.elements import Element, attribute, value

# Word stores English names and outline levels. Other programs may store only a local name.
_HEADING_STYLE = re.compile(
    r"(?:heading|title|überschrift|titel|titre|título|ttulo|titolo|encabezado|kop|rubrik|overskrift"
    r"|otsikko|nagłówek|nadpis|címsor|başlık|заголовок|название|标题|標題|見出し|表題|제목)"
    r"(?P<level>[1-9])?"
)
_NAME_LENGTH = 255  # Word's own limit.
_LEVELS = {str(number): number + 1 for number in range(9)}  # Word's level 9 is body text.


class Styles:
    """The names and levels that a document's styles give. Level 0 is that of body text."""

    def __init__(self, root: Element | None) -> None:
        styles = () if root is None else root.iter("{*}style")
        self._styles = {attribute(style, "styleId"): style for style in styles}
        self._styles.pop("", None)
        self._names = {key: value(style, "name") for key, style in self._styles.items()}
        self._levels: dict[str, int] = {"": 0}

    def name(self, paragraph: Element) -> str:
        """That of the paragraph's style, in lower case and without spaces."""
        return self._name(value(paragraph, "pPr", "pStyle"))

    def level(self, paragraph: Element) -> int:
        stated = _stated_level(paragraph)
        return self._style_level(value(paragraph, "pPr", "pStyle")) if stated is None else stated

    def _name(self, style_id: str) -> str:
        """Where a style is not defined, its id still tells: ``Heading1``."""
        return (self._names.get(style_id) or style_id)[:_NAME_LENGTH].lower().replace(" ", "")

    def _style_level(self, style_id: str) -> int:
        """A style that says nothing has the level of the one that it is based on."""
        heirs = []
        while style_id not in self._levels:
            own = self._own_level(style_id)
            self._levels[style_id] = own or 0  # This also ends a circle of styles.
            if own is None:
                heirs.append(style_id)
                style_id = value(self._styles.get(style_id), "basedOn")
        level = self._levels[style_id]
        self._levels.update(dict.fromkeys(heirs, level))
        return level

    def _own_level(self, style_id: str) -> int | None:
        name = self._name(style_id)
        if name == "subtitle":
            return 0
        if (stated := _stated_level(self._styles.get(style_id))) is not None:
            return stated
        if named := _HEADING_STYLE.fullmatch(name):
            return int(named["level"] or 1)
        return None


def _stated_level(element: Element | None) -> int | None:
    stated = value(element, "pPr", "outlineLvl")
    return _LEVELS.get(stated, 0) if stated else None
