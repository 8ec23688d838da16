"""Markup made safe for the HTML parser, whose time grows with the square of the depth."""

import re
from collections import Counter

from lsi.errors import InputError
from lsi.sources import limits

_VOID = frozenset(
    {"area", "base", "basefont", "br", "col", "embed", "frame", "hr"}
    | {"img", "input", "link", "meta", "param", "source", "track", "wbr"}
)
# The next of its kind closes each of these, so pages need not.
_CLOSED_BY_SIBLING = frozenset(["p", "li", "dd", "dt", "td", "th", "tr", "option"])
# Within these, the parser knows neither kind of tag, and nests them as any other.
_FOREIGN = ("svg", "math")
_HTML_ANYWHERE = frozenset(["p", "li", "dd", "dt", "br", "embed", "hr", "img", "meta"])

# What is left open runs to the end of the file, as in the parser, so no text is scanned twice.
_NOT_TAGS = r"<!--(?:-?>|.*?(?:--!?>|\Z))|<script(?=[\s>])[^>]*+(?<!/)>.*?(?:</script|\Z)"
_SELF_CLOSED = re.compile(rf"{_NOT_TAGS}|<(?P<name>[a-z][^\s/<>]*+)[^<>]*+(?<=/)>", re.I | re.S)
_TAG = re.compile(
    rf"""{_NOT_TAGS}|<(/?)([a-z][^\s/>]*+)(?:[^>=]++|=\s*+(?:"[^"]*+"?|'[^']*+'?)?)*+""",
    re.I | re.S,
)


def close_empty_tags(markup: str) -> str:
    """``<div/>`` as XHTML means it. In HTML it only opens, and ``<title/>`` takes the page."""
    return _SELF_CLOSED.sub(_closed, markup) if "/>" in markup else markup


def check_nesting(markup: str) -> None:
    """An end tag counts only if its element is open, since the parser ignores any other."""
    if markup.count("<") <= limits.HTML_NESTING:
        return
    open_tags: Counter[str] = Counter()
    depth = 0
    for tag in _TAG.finditer(markup):
        name = (tag[2] or "").lower()
        if tag[1] and open_tags[name]:
            open_tags[name] -= 1
            depth -= 1
        elif name and not tag[1] and _nests(name, tag[0], open_tags):
            open_tags[name] += 1
            depth += 1
        if depth > limits.HTML_NESTING:
            raise InputError(
                f"nested over {limits.HTML_NESTING} tags deep, the limit: close its tags"
            )


def _closed(tag: re.Match[str]) -> str:
    name = tag["name"]
    if not name or name.lower() in _VOID:
        return tag[0]
    return f"{tag[0][:-2]}></{name}>"


def _nests(name: str, tag: str, open_tags: Counter[str]) -> bool:
    if name not in _VOID and name not in _CLOSED_BY_SIBLING:
        return True
    if name in _HTML_ANYWHERE or tag.endswith("/"):
        return False
    return any(open_tags[foreign] for foreign in _FOREIGN)
