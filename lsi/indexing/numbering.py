"""Telling two tables that each number their own rows from two versions of one table."""

from collections import Counter
from collections.abc import Mapping, Sequence

from lsi.storage.rows import Record

# How many of a file's first records are looked at.
SAMPLE = 50


def is_numbered(sample: Sequence[Record]) -> bool:
    return bool(sample) and all(record.id.isdecimal() and len(record.id) < 12 for record in sample)


def starts_afresh(sample: Sequence[Record]) -> bool:
    """Whether the rows count from 0 or 1. A correction to a table seldom does."""
    return len(sample) > 1 and min(int(record.id) for record in sample) <= 1


def rival(clashes: Mapping[str, tuple[str, bool]]) -> str | None:
    """The source that has these ids for other documents, given each id's source and if it differs.

    A newer export of a table shares most of its rows with the old one, and so has no rival.
    """
    differing = Counter(source for source, differs in clashes.values() if differs)
    return differing.most_common(1)[0][0] if 2 * differing.total() > len(clashes) else None
