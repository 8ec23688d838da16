"""Files that programs write for programs, told by their first characters and never by name.

To lose a real document is worse than to index junk, so each test asks for positive evidence.
"""

import re

from lsi.sources.junk import dumps, lock_files, scripts

_TIME_OF_DAY = re.compile(r".{0,60}?\d\d:\d\d:\d\d")
_FIRST_LINES = 10
_KINDS = (
    ("a source map", scripts.is_source_map),
    ("a search index", scripts.is_search_index),
    ("a lock file", lock_files.is_lock_file),
    ("minified code or data", scripts.is_minified),
    ("a hex dump", dumps.is_dump),
    ("a list of checksums", dumps.is_checksum_list),
)


def kind_of_junk(head: str) -> str | None:
    """What a file that starts with ``head`` is, or None if it may be worth reading."""
    if _is_log(head):
        return None
    return next((kind for kind, recognises in _KINDS if recognises(head)), None)


def _is_log(head: str) -> bool:
    """A log may quote code, versions and checksums on every line."""
    lines = head.strip().split("\n", _FIRST_LINES)[:_FIRST_LINES]
    return sum(_TIME_OF_DAY.match(line) is not None for line in lines) > len(lines) / 2
