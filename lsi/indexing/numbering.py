"""Telling two tables that each count their rows from 1 from two versions of one table."""

import os
from collections.abc import Mapping, Sequence

from lsi.storage.rows import Record

# How many of a file's first records are looked at.
SAMPLE = 50


def counts_rows(sample: Sequence[Record]) -> bool:
    """Whether the ids run from 0 or 1. A correction to a table seldom does."""
    numbers = [int(r.id) if r.id.isdecimal() and len(r.id) < 12 else -1 for r in sample]
    return bool(numbers) and numbers in ([*range(len(sample))], [*range(1, len(sample) + 1)])


def rival(
    path: str, sample: Sequence[Record], holders: Mapping[str, tuple[str, int]]
) -> str | None:
    """Another file that has these ids, by ``holders``' files and digests, for other documents.

    A newer export of a table shares some unchanged rows with the old one, and so has no rival.
    """
    clashes = [
        (*holder, record.digest)
        for record in sample
        if (holder := holders.get(record.id)) and holder[0] != path and os.path.lexists(holder[0])
    ]
    return clashes[0][0] if clashes and all(old != new for _, old, new in clashes) else None
