"""Telling two tables that each number their own rows from two versions of one table."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from lsi.storage.rows import Record

# How many of a file's first records are looked at.
SAMPLE = 50


class Clash(NamedTuple):
    """Another source's use of an id, and whether it is for a different document."""

    source: str
    differs: bool


def is_numbered(sample: Sequence[Record]) -> bool:
    return bool(sample) and all(record.id.isdecimal() and len(record.id) < 12 for record in sample)


def starts_afresh(sample: Sequence[Record]) -> bool:
    """Whether the rows count from 0 or 1. A correction to a table seldom does."""
    return len(sample) > 1 and min(int(record.id) for record in sample) <= 1


def rival(clashes: Sequence[Clash]) -> str | None:
    """The source that has most of these ids for other documents, if there is one.

    A newer export of a table shares most of its rows with the old one, and so has no rival.
    """
    differing = Counter(clash.source for clash in clashes if clash.differs)
    if 2 * differing.total() <= len(clashes):
        return None
    [(source, _)] = differing.most_common(1)
    return source
