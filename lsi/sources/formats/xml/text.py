"""The text of an XML tree whose vocabulary is not known.

Neighbouring elements are fields, and get a line each. Within prose, which is an element that has
text beside its children, they are markup, which may start or end in the middle of a word.
"""

import html
import re
from typing import TYPE_CHECKING

from lsi.sources.formats import embedded_html
from lsi.sources.formats.encoded import words_only
from lsi.sources.formats.xml_tree import local_name

if TYPE_CHECKING:
    from lxml.etree import _Element as Element


def _names(names: str) -> frozenset[str]:
    return frozenset(names.split())


# Names that XHTML, DocBook, TEI, JATS, DITA and the word processors have in common use.
_PARAGRAPHS = _names("p para simpara title h h1 h2 h3 h4 h5 h6")
_BLOCKS = _PARAGRAPHS | _names("br div entry fn footnote item lb li line-break note td th tr")
_SPACES = _names("s tab")
_STYLES = _names(
    "a b bold em emph emphasis font hi i ins italic r sc small span strong sub subscript sup "
    "superscript t tt u underline"
)
_LISTINGS = _names("code codeblock literal pre programlisting screen")
_XHTML = "{http://www.w3.org/1999/xhtml}"
_SVG = "{http://www.w3.org/2000/svg}"
_PROGRAMS = {space + name for space in (_XHTML, _SVG) for name in ("script", "style")}

_DESCRIBING = _names("alt caption description label name summary text title")
_TECHNICAL = _names("class height href id lang length ref rel src style type url version width")
_PHRASE = re.compile(r"(?<!\S)(?:[^\W\d_]{2,}+[,.]? ){2}[^\W\d_]{2}")
_REFERENCE = re.compile(r"&(?:#\d{1,7}|#x[0-9a-fA-F]{1,6}|[a-zA-Z]{2,8});")
_SCHEMA_INSTANCE = "{http://www.w3.org/2001/XMLSchema-instance}"
_SPACED_BYTES = re.compile(r"\s*+(?=[\d\s:]*+[a-fA-F])(?:[0-9a-fA-F]{2}(?:[\s:]++|\Z)){32,}+")
_LINE_END = "\0"  # XML cannot hold these two.
_EDGE = "\1"
# At the edge of unknown markup, a capital or a digit starts a new word.
_NEW_WORD = re.compile(rf"(?<=[^\W_]){_EDGE}++(?=[A-Z\d])|(?<=\d){_EDGE}++(?=\w)")


def text_of(root: "Element") -> str:
    has_text = any(words_only(str(text)).strip() for text in root.itertext())
    pieces: list[str] = []
    _collect(root, pieces, every_attribute=not has_text)
    text = _NEW_WORD.sub(" ", "".join(pieces)).replace(_EDGE, "")
    lines = (" ".join(line.split()) for line in text.split(_LINE_END))
    return "\n".join(filter(None, lines))


def readable(text: str) -> str:
    """A text or a value without encoded data, or the HTML that feeds and exports escape."""
    if "<" in text and embedded_html.TAG.search(text):
        text = f" {embedded_html.section(text).text} "
    elif "&" in text:
        text = _REFERENCE.sub(lambda reference: html.unescape(reference[0]), text)
    return "" if _SPACED_BYTES.fullmatch(text) else words_only(text)


def _collect(
    element: "Element", pieces: list[str], every_attribute: bool, is_markup: bool = False
) -> None:
    if element.tag in _PROGRAMS:
        return
    name = _name(element)
    has_own_text = _is_text(element.text) or any(_is_text(child.tail) for child in element)
    is_prose = has_own_text or is_markup or name in _PARAGRAPHS
    is_empty = not has_own_text and not len(element)
    if is_empty or not is_markup:
        for key, value in element.items():
            if _is_content(key, value, every_attribute, is_record=is_empty and not is_markup):
                pieces += [_LINE_END, readable(value), _LINE_END]

    clean = words_only if name in _LISTINGS else readable
    pieces.append(clean(element.text or ""))
    for child in element:
        before, after = _gaps(child) if is_prose else (_LINE_END, _LINE_END)
        pieces.append(before)
        _collect(child, pieces, every_attribute, is_markup=before in ("", _EDGE))
        pieces += [after, clean(child.tail or "")]


def _gaps(child: "Element") -> tuple[str, str]:
    """What goes before and after an element within prose."""
    name = _name(child)
    if name in _BLOCKS:
        return _LINE_END, _LINE_END
    if name in _STYLES:
        return "", ""
    has_text = child.text or (len(child) and any(child.itertext()))
    if not has_text:
        # With no text after it, it is a property or a bookmark, which may lie within a word.
        return ("", " ") if child.tail or name in _SPACES else ("", "")
    return (_EDGE, _EDGE) if _is_text(child.tail) else (" ", " ")


def _is_content(key: str, value: str, every_attribute: bool, is_record: bool) -> bool:
    """Most attributes of an element with text are for programs. A record has nothing else."""
    if every_attribute:
        return not key.startswith(_SCHEMA_INSTANCE)
    if key.startswith("{") or key.lower() in _TECHNICAL:
        return False
    return is_record or key.lower() in _DESCRIBING or _PHRASE.search(value) is not None


def _name(element: "Element") -> str:
    return local_name(element.tag).lower()


def _is_text(text: str | None) -> bool:
    return bool(text and not text.isspace())
