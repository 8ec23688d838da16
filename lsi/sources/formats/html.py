"""HTML: the file is one document, holding what a reader would see of the page's own content."""

import codecs
import re
from collections.abc import Iterator
from itertools import accumulate
from typing import TYPE_CHECKING

from lsi.errors import InputError
from lsi.records import Heading
from lsi.sources import limits
from lsi.sources.encoding.decoding import TextFile
from lsi.sources.formats.whole_file import from_file
from lsi.sources.options import ReadOptions
from lsi.sources.outcomes import Item
from lsi.sources.tags import split_tags

if TYPE_CHECKING:
    from selectolax.lexbor import LexborHTMLParser, LexborNode

_START = re.compile(
    r"\s*(?:<\?xml[^>]*>\s*|<!--(?>.*?-->)\s*)*<(?:!doctype html|html[\s>])", re.I | re.DOTALL
)
_CHARSET = re.compile(rb"<(?:meta|\?xml)[^<>]*(?:charset|encoding)\s*=\s*[\"']?([\w-]+)", re.I)
# As in browsers, these labels stand for the larger code pages that their authors really used.
_SUPERSETS = {"ascii": "cp1252", "iso8859-1": "cp1252", "gb2312": "gb18030", "shift_jis": "cp932"}
_NESTING_TAG = re.compile(
    r"<(?P<closing>/?)"
    r"(?!(?:p|li|dd|dt|t[dhr]|option|br|hr|img|input|meta|link|col|wbr|area|source)\b)"
    r"[a-z][^<>]*(?<!/)>",
    re.I,
)
_NOT_CONTENT = (
    "script, style, noscript, template, svg, iframe, select, nav, [hidden], body > footer, "
    "[role=navigation], [role=search], [role=contentinfo], .navheader, .navfooter, a.headerlink"
)
_BLOCKS = (
    "address, article, aside, blockquote, caption, dd, details, div, dl, dt, fieldset, "
    "figcaption, figure, footer, form, h1, h2, h3, h4, h5, h6, header, hr, legend, li, main, ol, "
    "p, pre, section, summary, table, tr, ul"
)
_BREAK = "\N{PARAGRAPH SEPARATOR}"
_HEADING_MARK = "\0"  # The parser leaves none in a page's own text.
_METADATA = ("author", "description", "keywords")


def recognises(head: str) -> bool:
    return _START.match(head) is not None


def declared_encoding(head: bytes) -> str | None:
    label = _CHARSET.search(head)
    try:
        name = codecs.lookup(label[1].decode()).name if label else ""
        "a".encode(name)  # Fails without a name, and for a codec such as "hex".
    except (LookupError, ValueError):
        return None
    # This is asked only of bytes that are not Unicode, so such a label has been left over.
    return None if name.startswith("utf") else _SUPERSETS.get(name, name)


def read(file: TextFile, options: ReadOptions) -> Iterator[Item]:
    from selectolax.lexbor import LexborHTMLParser

    markup = file.whole()
    _check_nesting(markup)
    page = LexborHTMLParser(markup)
    for node in reversed(page.css(_NOT_CONTENT)):  # Children go before their parents.
        node.remove()
    mains = [node for node in page.css("main, [role=main]") if node.text().strip()]
    content = mains[0] if len(mains) == 1 else page.body
    if content:
        _separate_blocks(content)
    title = _title(page, content)
    text, headings = _text_and_headings(content) if content else ("", [])
    metadata = _metadata(page)
    tags = split_tags(metadata.get("keywords"))
    yield from_file(file.path, text, title, metadata, tags=tags, headings=headings)


def _check_nesting(markup: str) -> None:
    """The parser's time grows with the square of the depth, so it is estimated beforehand."""
    if markup.count("<") <= limits.HTML_NESTING:
        return
    steps = (-1 if tag["closing"] else 1 for tag in _NESTING_TAG.finditer(markup))
    if any(depth > limits.HTML_NESTING for depth in accumulate(steps)):
        raise InputError(f"nested over {limits.HTML_NESTING} tags deep, the limit: close its tags")


def _separate_blocks(content: "LexborNode") -> None:
    for selector, gap in ((_BLOCKS, _BREAK), ("br, td, th, button, label", " ")):
        for node in content.css(selector):
            node.insert_before(gap)
            node.insert_after(gap)


def _text_and_headings(content: "LexborNode") -> tuple[str, list[Heading]]:
    """A numbered mark goes before each heading, to find its place once spaces are collapsed."""
    nodes = content.css("h1, h2, h3, h4, h5, h6")
    unplaced = [Heading(0, int(str(node.tag)[1]), _one_line(node)) for node in nodes]
    for number, node in enumerate(nodes):
        if unplaced[number].text:
            node.insert_before(f"{_HEADING_MARK}{number}{_BREAK}")
    blocks = []
    headings = []
    length = 0
    for block in content.text().split(_BREAK):
        if block.startswith(_HEADING_MARK):
            headings.append(unplaced[int(block[1:])]._replace(start=length))
        elif words := " ".join(block.split()):
            blocks.append(words)
            length += len(words) + len("\n\n")
    return "\n\n".join(blocks), headings


def _title(page: "LexborHTMLParser", content: "LexborNode | None") -> str:
    """A title that starts with the page's heading mostly goes on to name the site."""
    title = _one_line(page.css_first("title"))
    heading = _one_line(content.css_first("h1")) if content else ""
    if heading and (not title or title.startswith(heading)):
        return heading
    return title


def _one_line(node: "LexborNode | None") -> str:
    return " ".join(node.text().split()) if node else ""


def _metadata(page: "LexborHTMLParser") -> dict[str, str]:
    metadata = {}
    for node in page.css("meta[name][content]"):
        attributes = node.attributes
        name = (attributes["name"] or "").lower()
        value = (attributes["content"] or "").strip()
        if name in _METADATA and value:
            metadata[name] = value
    return metadata
