"""What workers run. Each task is a pure function, so that Dask may run it again."""

from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lsi.arrays import Counts, CsrArray, Keys, Positions, Spans, TermIds
from lsi.errors import ClusterError
from lsi.indexing.columns import columns_of
from lsi.indexing.file_records import Flags, Item, read_records
from lsi.indexing.vocabulary import by_term
from lsi.settings import Settings
from lsi.sources import SourceFile
from lsi.storage.rows import Record
from lsi.storage.segments import make_segment
from lsi.storage.state import Segment
from lsi.text.counting import WordCounter


class NumberedFile(NamedTuple):
    number: int
    file: SourceFile
    flags: Flags


class NumberedItem(NamedTuple):
    file_number: int
    item: Item


class Counted(NamedTuple):
    """A passages x words matrix, with each passage's record and span."""

    counts: CsrArray
    words: list[str]
    owners: Positions
    spans: Spans


def unseen(files: Sequence[SourceFile]) -> str | None:
    """The first file that is not here as the client saw it."""
    for file in files:
        try:
            if Path(file.path).stat().st_size != file.size:
                return file.path
        except OSError:
            return file.path
    return None


def unseen_error(worker: str, path: str) -> ClusterError:
    return ClusterError(
        f"{worker} cannot see {path} as this machine does: put the sources on a disk that every "
        "worker has at the same path, and do not change them meanwhile"
    )


def read(files: Sequence[NumberedFile], partitions: int) -> list[list[NumberedItem]]:
    if path := unseen([each.file for each in files]):
        raise unseen_error("a worker", path)
    items = [
        NumberedItem(number, item)
        for number, file, flags in files
        for item in read_records(file, flags)
    ]
    edges = (len(items) * n // partitions for n in range(partitions + 1))
    return [items[start:stop] for start, stop in pairwise(edges)]


def count_partition(items: list[NumberedItem], settings: Settings) -> Counted:
    return count([item for _, item in items if isinstance(item, Record)], settings)


def count(records: Sequence[Record], settings: Settings) -> Counted:
    passages = columns_of(records)
    counter = WordCounter(settings.stop_words)
    counts = counter.count(passages.texts)
    return Counted(counts, counter.words, passages.owners, passages.spans)


def select(counted: Counted, positions: Positions) -> Counted:
    """Only the records at these ascending positions, and only their words."""
    kept = np.isin(counted.owners, positions)
    counts = counted.counts[kept]
    used = np.flatnonzero(np.bincount(counts.indices))
    words = [counted.words[number] for number in used]
    owners = positions.searchsorted(counted.owners[kept])
    return Counted(counts[:, used], words, owners, counted.spans[kept])


def occurrences(counted: Counted) -> tuple[list[str], Counts]:
    return counted.words, counted.counts.sum(axis=0)


def segment(counted: Counted, terms: TermIds, keys: Keys) -> Segment:
    counts, distinct_terms = by_term(counted.counts, terms)
    return make_segment(counts, distinct_terms, keys[counted.owners], counted.spans)
