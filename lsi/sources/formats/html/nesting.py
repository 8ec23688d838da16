"""Markup made safe for the HTML parser, whose time grows with the square of the depth."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator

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
# An item closes the last of its own kind of list, and nests in one of the other kind.
_CROSSED_ITEMS = {("li", "dd"), ("li", "dt"), ("dd", "li"), ("dt", "li")}
_LIST_PARTS = frozenset({"li", "dd", "dt", "ul", "ol", "dl"})
# Each different one of these that is left open is made anew in every paragraph that follows.
_STYLES = frozenset(
    {"b", "big", "code", "em", "font", "i", "s", "small", "strike", "strong", "tt", "u"}
)
_LINKS = ("a", "nobr")  # So is the last of each of these.
_REST_OF_TAG = r"""(?:[^>=]++|=\s*+(?:"[^"]*+"?|'[^']*+'?)?)*+"""
_STYLE_TAG = re.compile(rf"<(?:{'|'.join(sorted(_STYLES))})\b{_REST_OF_TAG}", re.I)
_LINK_TAG = re.compile(rf"<(?:{'|'.join(_LINKS)})\b{_REST_OF_TAG}", re.I)
_COPY_LENGTH = 64  # A copy has all the attributes, so a long tag counts as many.
_COPIES_ALLOWED = 300_000

# What is left open runs to the end of the file, as in the parser, so no text is scanned twice.
_NOT_TAGS = r"<!--(?:-?>|.*?(?:--!?>|\Z))|<script(?=[\s>])[^<>]*+(?<!/)>.*?(?:</script|\Z)"
_SELF_CLOSED = re.compile(rf"{_NOT_TAGS}|<(?P<name>[a-z][^\s/<>]*+)[^<>]*+(?<=/)>", re.I | re.S)
_TAG = re.compile(
    rf"""{_NOT_TAGS}|<(/?)([a-z][^\s/>]*+)(?:[^>=]++|=\s*+(?:"[^"]*+"?|'[^']*+'?)?)*+""",
    re.I | re.S,
)
# That of a tag or of an attribute. Any value is matched only to be stepped over.
_NAME = re.compile(r"""([^\s/=]++)(?:\s*+=\s*+(?:"[^"]*+"?|'[^']*+'?|\S*+))?""")
_NAMES_ALLOWED = 10_000
_SMALL_PAGE = 1 << 16
_OPTION = re.compile(r"<option(?=[\s/>])", re.I)
_MANY_OPTIONS = 1000


def without_long_menus(markup: str) -> str:
    """The parser looks through a whole menu at each of its options. Menus are not read anyway."""
    plain, options = _OPTION.subn("<wbr", markup)
    return plain if options > _MANY_OPTIONS else markup


def check_names(markup: str) -> None:
    """The parser's time grows with the square of the number of names that are new to it."""
    if len(markup) <= _SMALL_PAGE:
        return
    tags = {tag[0] for tag in _TAG.finditer(markup) if tag[2]}
    names = {name for tag in tags for name in _NAME.findall(tag, pos=1)}
    if len(names) > _NAMES_ALLOWED:
        raise InputError(
            f"has over {_NAMES_ALLOWED:,} kinds of tag and attribute, the limit: save it as text"
        )


def close_empty_tags(markup: str) -> str:
    """``<div/>`` as XHTML means it. In HTML it only opens, and ``<title/>`` takes the page."""
    return _SELF_CLOSED.sub(_closed, markup) if "/>" in markup else markup


def check_nesting(markup: str) -> None:
    """Most pages have too few tags to reach either limit, and are not looked through."""
    tags = markup.count("<")
    if tags > limits.HTML_NESTING and max(_depths(markup), default=0) > limits.HTML_NESTING:
        raise InputError(f"nested over {limits.HTML_NESTING} tags deep, the limit: close its tags")
    allowed = _COPIES_ALLOWED + len(markup)
    styles = sum(map(_weight, set(_STYLE_TAG.findall(markup))))
    styles += _weight(max(_LINK_TAG.findall(markup), key=len, default=""))
    if styles * tags > allowed and _style_copies(markup) > allowed:
        raise InputError("too many tags such as <b> and <font> are left open: close them")


def _tags(markup: str) -> Iterator[tuple[bool, str, str]]:
    """For each, whether it is an end tag, its name, and all of it before the ``>``."""
    return ((bool(tag[1]), tag[2].lower(), tag[0]) for tag in _TAG.finditer(markup) if tag[2])


def _depths(markup: str) -> Iterator[int]:
    """An end tag counts only if its element is open, since the parser ignores any other."""
    open_tags: Counter[str] = Counter()
    depth = 0
    last_list_part = ""
    for is_end, name, tag in _tags(markup):
        if is_end:
            if open_tags[name]:
                open_tags[name] -= 1
                depth -= 1
        elif _nests(name, tag, open_tags) or (last_list_part, name) in _CROSSED_ITEMS:
            open_tags[name] += 1
            depth += 1
            yield depth
        if name in _LIST_PARTS:
            last_list_part = name


def _style_copies(markup: str) -> int:
    """About how many elements the parser would add. A table's cell starts afresh."""
    left_open: defaultdict[str, set[str]] = defaultdict(set)
    copies = weight = 0
    for is_end, name, tag in _tags(markup):
        if name in ("td", "th"):
            left_open.clear()
            weight = 0
        elif name in _STYLES or name in _LINKS:
            same = left_open[name]
            if same and (is_end or name in _LINKS):
                weight -= _weight(same.pop())
            if not is_end and tag not in same:
                same.add(tag)
                weight += _weight(tag)
        elif name not in _VOID:
            copies += weight
    return copies


def _weight(tag: str) -> int:
    return math.ceil(len(tag) / _COPY_LENGTH)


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
