"""What the tools that build web sites leave: minified code, source maps and search indexes."""

import re

from lsi.sources.junk.prose import prose_share, split_header

_MAP_START = re.compile(
    r"""(?:\)\]\}'.*)?\s*\{\s*"(?:version|file|sources|sourceRoot|names|mappings)"\s*:"""
)
_MAP_VERSION = re.compile(r'"version"\s*:\s*3\s*[,}]')
_MAP_CONTENT = re.compile(r'"mappings"\s*:\s*"[\w+/,;]*(?:"|\Z)|"sourcesContent"\s*:\s*\[')

# JSON, or JSON that a script assigns or passes on.
_SCRIPT_DATA = re.compile(
    r"""(?:(?:var|let|const)[ ])? [\w$.]++ (?:\[["']\w+["']\])? \s*[=(]\s*
        (?:(?:JSON\.parse|Object\.assign|new[ ]Map)\(|['`])*+ [{\[]""",
    re.VERBOSE,
)
_INDEX_START = re.compile(
    r"""
      [\w.]*[Ss]earch\.setIndex\(\{                                   # Sphinx
    | \{ \s*"version":\s*"[\d.]+", \s*"fields":\s*\[[^][]*\], \s*"fieldVectors"  # Lunr
    | \{ \s*"config":\s*\{[^{}]*"separator" (?s:.{0,500}?) "docs":\s*\[\s*\{\s*"location"  # MkDocs
    | var[ ]searchData=\n\[\n[ ]+\['                                  # Doxygen
    """,
    re.VERBOSE,
)
# A term, and the numbers of the documents that have it.
_POSTINGS = re.compile(r'(?<=[{,])\s*+"?([^\s"{,:]++)"?:\s*+(\[[\d,\s\[\]]*\]|\d++)')
_MANY_TERMS = 200

_LONG_LINE = 400
# Where a person would have typed a space or begun a new line.
_SQUEEZED_CODE = re.compile(r"\)\{|[;{}](?:var|let|const|return|if|for|function)\b|=>|&&|\|\|")
_SQUEEZED_STYLE = re.compile(r"[{;][a-z-]++:[^;{}]{1,200}+(?=[;}])")
_CHARACTERS_PER_SIGN = 200
_PUNCTUATION = '{}[]();:,="'
# These may quote any amount of code.
_MARKUP_OR_JSON = re.compile(r'<|\[?\s*\{\s*"|\[\s*["\[]')


def is_source_map(head: str) -> bool:
    return bool(_MAP_START.match(head) and _MAP_VERSION.search(head) and _MAP_CONTENT.search(head))


def is_search_index(head: str) -> bool:
    _, body = split_header(head)
    if not (body.startswith("{") or _SCRIPT_DATA.match(body)):
        return False
    if _INDEX_START.match(body):
        return True
    # Records repeat their keys, whereas an index lists each term once.
    postings = dict(_POSTINGS.findall(body))
    length = sum(len(f'"{term}":{numbers},') for term, numbers in postings.items())
    lists = sum(numbers.startswith("[") for numbers in postings.values())
    return lists >= _MANY_TERMS and length > len(body) / 2


def is_minified(head: str) -> bool:
    """Long lines alone prove nothing: they must be dense with the signs of code."""
    _, body = split_header(head)
    packed = "\n".join(line for line in body.split("\n") if len(line) > _LONG_LINE)
    if len(packed) <= 0.8 * len(body) or _MARKUP_OR_JSON.match(body):
        return False
    if sum(map(packed.count, _PUNCTUATION)) < 0.05 * len(packed):
        return False
    signs = len(_SQUEEZED_CODE.findall(packed))
    if "{" in packed:
        signs += len(_SQUEEZED_STYLE.findall(packed))
    if signs * _CHARACTERS_PER_SIGN > len(packed):
        return prose_share(packed) < 0.25
    return _SCRIPT_DATA.match(body) is not None and prose_share(packed) < 0.05
