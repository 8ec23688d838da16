"""Ranges of lines in a document's text, as people and agents write them."""

import re

from lsi.errors import InputError

_RANGE = re.compile(r"(\d{0,12})(:?)(\d{0,12})")


def parse_lines(lines: str) -> slice:
    """``A:B`` is counted from 1. Both ends count, and either may be left out."""
    if found := _RANGE.fullmatch(lines):
        first = int(found[1] or 1)
        last = found[3] if found[2] else found[1]
        if lines and 1 <= first <= int(last or first):
            return slice(first - 1, int(last) if last else None)
    raise InputError(f"write the lines as 10:20, 10:, :20 or 10, not as {lines!r}")


def span_of_lines(text: str, wanted: slice) -> tuple[int, int]:
    """Where these lines begin and end in ``text``, without the last one's line feed."""
    lines = text.split("\n")
    if wanted.start >= len(lines):
        raise InputError(f"the document ends at line {len(lines):,}: ask for earlier lines")
    start = sum(len(line) + 1 for line in lines[: wanted.start])
    return start, start + len("\n".join(lines[wanted]))


def line_at(text: str, offset: int) -> int:
    return text.count("\n", 0, offset) + 1
