"""Bytes written out in hexadecimal, and checksums. A file that holds anything else is neither."""

import re

_MIN_LENGTH = 200
_MANY_LINES = 100
_DUMP_LINE = re.compile(
    r"""
      (?P<unbroken>[0-9a-f]{40,}+)
    | (?:[0-9a-f]{4,16}+:?[ ]++)?                                     # the offset
      (?P<hex>(?:(?:[0-9a-f]{2}){1,4}+(?:[ :]++|$)){8,}+) .{0,34}     # bytes, then as characters
    | \*
    """,
    re.IGNORECASE | re.VERBOSE | re.ASCII,
)
# What is left of the data at the end of a block.
_SHORT_LINE = re.compile(r"[0-9A-Fa-f]*|[0-9a-f]{4,}:? [0-9a-f ]{2}.*")
_CHECKSUM_LINE = re.compile(
    r"""
      [0-9a-f]{32,128}+ [ ][ *] \S++                                  # as sha256sum prints
    | \S++ [ ] v\S++ [ ] h1:[\w+/]{43}=                               # Go's modules
    | [^,]++ , (?: sha\d++=[\w-]{43,}+,\d++ | , )                     # a Python package's files
    """,
    re.VERBOSE,
)


def is_dump(head: str) -> bool:
    if len(head) < _MIN_LENGTH:
        return False
    data = []
    for line in _whole_lines(head):
        if found := _DUMP_LINE.fullmatch(line):
            data.append(found["unbroken"] or found["hex"] or "")
        elif not (data and _SHORT_LINE.fullmatch(line)):
            return False
    encoded = "".join(data)
    # A table of numbers has no letters, and a sequence of genes no digits.
    is_mixed = re.search("[0-9]", encoded) and re.search("[a-fA-F]", encoded)
    return bool(is_mixed) and len(encoded) > len(head) / 2


def is_checksum_list(head: str) -> bool:
    lines = _whole_lines(head)
    is_list = len(lines) > 1 and all(map(_CHECKSUM_LINE.fullmatch, lines))
    return is_list and not all(line.endswith(",,") for line in lines)


def _whole_lines(head: str) -> list[str]:
    """Those that are not blank, less the last of many, where the head may have been cut."""
    lines = head.split("\n")
    if len(lines) > _MANY_LINES:
        lines.pop()
    return [line for line in map(str.strip, lines) if line]
