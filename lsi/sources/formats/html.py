"""HTML: the file is one document, holding what a reader would see of the page's own content."""

import codecs
import re
from collections.abc import Iterator
from itertools import accumulate
from typing import TYPE_CHECKING

from lsi.errors import InputError
from lsi.sources import limits
from lsi.sources.encoding.decoding import TextFile
from lsi.sources.formats.whole_file import from_file
from lsi.sources.options import ReadOptions
from lsi.sources.outcomes import Item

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
    text = _text(content) if content else ""
    yield from_file(file.path, text, _title(page, content), _metadata(page))


def _check_nesting(markup: str) -> None:
    """The parser's time grows with the square of the depth, so it is estimated beforehand."""
    if markup.count("<") <= limits.HTML_NESTING:
        return
    steps = (-1 if tag["closing"] else 1 for tag in _NESTING_TAG.finditer(markup))
    if any(depth > limits.HTML_NESTING for depth in accumulate(steps)):
        raise InputError(f"nested over {limits.HTML_NESTING} tags deep, the limit: close its tags")


def _text(content: "LexborNode") -> str:
    for selector, gap in ((_BLOCKS, _BREAK), ("br, td, th, button, label", " ")):
        for node in content.css(selector):
            node.insert_before(gap)
            node.insert_after(gap)
    blocks = (" ".join(block.split()) for block in content.text().split(_BREAK))
    return "\n\n".join(filter(None, blocks))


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
