"""HTML: the file is one document, holding what a reader would see of the page's own content."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import TYPE_CHECKING

from lsi.records import Heading
from lsi.sources.encoding import labels
from lsi.sources.encoding.decoding import TextFile
from lsi.sources.formats.html.hidden import remove_hidden
from lsi.sources.formats.html.nesting import (
    check_names,
    check_nesting,
    close_empty_tags,
    without_long_menus,
)
from lsi.sources.formats.isolation import isolated_if_large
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
_NOT_CONTENT = (
    "script, style, noscript, template, svg, iframe, select, datalist, nav, body > footer, "
    "[role=navigation], [role=search], [role=contentinfo], .navheader, .navfooter, a.headerlink"
)
_BLOCKS = (
    "address, article, aside, blockquote, caption, dd, details, div, dl, dt, fieldset, "
    "figcaption, figure, footer, form, h1, h2, h3, h4, h5, h6, header, hr, legend, li, main, ol, "
    "p, pre, section, summary, table, tr, ul"
)
_HEADINGS = ("h1", "h2", "h3", "h4", "h5", "h6")
_BREAK = "\N{PARAGRAPH SEPARATOR}"
_HEADING_MARK = "\0"  # The parser leaves none in a page's own text.
_PRE_START, _PRE_END = "\0(", "\0)"
_METADATA = ("author", "description", "keywords")


def recognises(head: str) -> bool:
    return _START.match(head) is not None


def declared_encoding(head: bytes) -> str | None:
    label = _CHARSET.search(head)
    return labels.codec_for(label[1].decode()) if label else None


def read(file: TextFile, options: ReadOptions) -> Iterator[Item]:
    markup = file.whole()
    yield from isolated_if_large(_read_markup, file.path, markup, markup=len(markup))


def _read_markup(path: str, markup: str) -> Iterator[Item]:
    from selectolax.lexbor import LexborHTMLParser, SelectolaxError

    markup = without_long_menus(close_empty_tags(markup))
    check_names(markup)
    check_nesting(markup)
    try:
        page = LexborHTMLParser(markup)
    except SelectolaxError:  # Any text is HTML, so only memory can be lacking.
        raise MemoryError from None
    has_script = page.css_first("script, body[onload]") is not None
    for node in reversed(page.css(_NOT_CONTENT)):  # Children go before their parents.
        node.remove()
    if page.body:
        remove_hidden(page.body, has_script)
    filled = (node for node in page.css("main, [role=main]") if node.text().strip())
    mains = list(islice(filled, 2))
    content = mains[0] if len(mains) == 1 else page.body
    if content:
        _separate_blocks(content)
    title = _title(page, content)
    text, headings = _text_and_headings(content) if content else ("", [])
    metadata = _metadata(page)
    tags = split_tags(metadata.get("keywords"))
    yield from_file(path, text, title, metadata, tags=tags, headings=headings)


def _separate_blocks(content: "LexborNode") -> None:
    for selector, gap in ((_BLOCKS, _BREAK), ("td, th, button, label", " ")):
        for node in content.css(selector):
            node.insert_before(gap)
            node.insert_after(gap)
    for node in content.css("br"):
        node.insert_before("\n")


def _text_and_headings(content: "LexborNode") -> tuple[str, list[Heading]]:
    """A numbered mark goes before each heading, to find its place once spaces are collapsed."""
    nodes = [node for node in content.css(", ".join(_HEADINGS)) if not _holds_heading(node)]
    unplaced = [Heading(0, int(str(node.tag)[1]), _one_line(node)) for node in nodes]
    for number, node in enumerate(nodes):
        if unplaced[number].text:
            node.insert_before(f"{_HEADING_MARK}{number}{_BREAK}")
    for node in content.css("pre"):
        node.insert_before(_PRE_START + _BREAK)
        node.insert_after(_BREAK + _PRE_END)
    blocks = []
    headings = []
    length = open_pres = 0
    for block in content.text().split(_BREAK):
        if block in (_PRE_START, _PRE_END):
            open_pres += 1 if block == _PRE_START else -1
        elif block.startswith(_HEADING_MARK):
            headings.append(unplaced[int(block[1:])]._replace(start=length))
        elif words := _as_laid_out(block) if open_pres else " ".join(block.split()):
            blocks.append(words)
            length += len(words) + len("\n\n")
    return "\n\n".join(blocks), headings


def _as_laid_out(block: str) -> str:
    """Code needs its lines and its indentation."""
    return "\n".join(line.rstrip() for line in block.splitlines()).strip("\n")


def _holds_heading(heading: "LexborNode") -> bool:
    """Then it was never closed, and its text is all the rest of the page."""
    return any(node.tag in _HEADINGS for node in islice(heading.traverse(), 1, None))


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
