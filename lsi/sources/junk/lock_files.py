"""The files in which package managers pin the versions of dependencies."""

import re

from lsi.sources.junk.prose import prose_share, split_header

# A key at the top that only a lock file has.
_OWN_KEY = re.compile(
    r"""
    (?: \{ (?s:.{0,400}?) " )?
    (?: lock_?file_?version | lock-version | pipfile-spec | content-hash ) "? [ ]* [:=]
    """,
    re.IGNORECASE | re.VERBOSE,
)
_SAYS_GENERATED = re.compile(r"generated|lock ?file|maintained automatically", re.IGNORECASE)
_PIN = re.compile(
    r"""
      ^[ ]*+ "?version"? [ :=]++ "?v?\d+\.\d
    | ^\[\[package\]\]
    | ^[\w.:\[\]-]++ (?:==\d|(?<=\d)=[a-z])
    """,
    re.IGNORECASE | re.MULTILINE | re.VERBOSE,
)
_OF_PACKAGES = re.compile(r"dependencies|packages?\b|\b(?:pins|locked|resolved|hexpm|npm)\b", re.I)
_CHECKSUM = re.compile(
    r"""
    (?: (?:integrity|checksum|hash|sha\d*|rev|revision)"? [ :=]++ "? (?:sha\d++[-:])?
      | \{:hex,[ ]:\w++,[ ]"[^"]++",[ ]" )                            # Elixir's has no key
    [\w+/]{32}
    """,
    re.IGNORECASE | re.VERBOSE,
)
_RECORD_FIELD = re.compile(r'(?:title|subject|text|body|summary|message)"?[ ]*[:=]', re.IGNORECASE)
_DATA_START = re.compile(r"%?\{|\[\[?[a-z]|[\w\"@/.^-]++[ ]?[:=]")
# Bundler and CocoaPods have sections in capitals, which list "name (1.2.3)".
_SECTION_START = re.compile(r"[A-Z]{3,}:?\n  \S")
_LISTED_PIN = re.compile(r'^ ++(?:- )?"?[\w/.+-]++ \([<>=~! ]*+\d', re.MULTILINE)

_MAX_PROSE = 0.05
_LINES_PER_PIN = 40


def is_lock_file(head: str) -> bool:
    header, body = split_header(head)
    if _OWN_KEY.match(body) and not _RECORD_FIELD.search(body, 0, 400):
        return True
    if _SECTION_START.match(body):
        is_pinned = "\nDEPENDENCIES" in body or _has_many(_LISTED_PIN, body, at_least=100)
        is_pinned = is_pinned and _has_many(_LISTED_PIN, body, at_least=1)
    elif _SAYS_GENERATED.search(header) and _has_many(_PIN, body, at_least=2):
        is_pinned = True
    else:
        is_pinned = _lists_packages_with_checksums(body)
    return is_pinned and prose_share(_without_descriptions(body)) < _MAX_PROSE


def _lists_packages_with_checksums(body: str) -> bool:
    return bool(
        _DATA_START.match(body)
        and _OF_PACKAGES.search(body, 0, 2000)
        and _has_many(_CHECKSUM, body, at_least=2)
        and not _RECORD_FIELD.search(body)
        and not re.search(r"^\W*description\W+\w+ \w", body, re.MULTILINE)
    )


def _has_many(pattern: re.Pattern[str], body: str, at_least: int) -> bool:
    return len(pattern.findall(body)) >= max(at_least, body.count("\n") / _LINES_PER_PIN)


def _without_descriptions(body: str) -> str:
    """Some package managers copy each package's own description."""
    return re.sub(r'(?m)^description = ".*', "", body)
