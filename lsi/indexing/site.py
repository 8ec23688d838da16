"""Where the heavy work of a write is done."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lsi.indexing.intake import batches
from lsi.indexing.matrix import Counts
from lsi.indexing.reading import Flags, Item, read_records
from lsi.indexing.segments import make_segment
from lsi.indexing.vocabulary import Vocabulary
from lsi.parallel import overlapped
from lsi.settings import Weighting
from lsi.sources import SourceFile
from lsi.storage.draft import Draft
from lsi.storage.rows import Record
from lsi.storage.state import Segment
from lsi.text.passages import passages


class Change(NamedTuple):
    """Records that arrive, with their keys, and those that they replace.

    ``tickets`` are the provisional keys that the site gave the arrivals when it read them.
    """

    arriving: Sequence[Record]
    tickets: Sequence[int] = ()
    leaving: Sequence[Record] = ()


class Site:
    """This machine. ``lsi.cluster`` has a subclass that hands the same steps to workers."""

    def __init__(self, draft: Draft) -> None:
        self.draft = draft

    def read(self, files: Sequence[tuple[SourceFile, Flags]]) -> Iterator[Iterator[Item]]:
        """The items of each file in turn."""
        return (read_records(file, flags) for file, flags in files)

    def batches(self, records: Iterable[Record]) -> Iterator[list[Record]]:
        """The records that are counted together."""
        return batches(records)

    def count(self, changes: Iterable[Change], vocabulary: Vocabulary) -> list[Segment]:
        """The segments of the arrivals. One change is counted while the next is being read."""

        def tally(change: Change) -> Segment | None:
            discount(change.leaving, vocabulary)
            if not change.arriving:
                return None
            owners, spans, texts = columns_of(change.arriving)
            keys = np.array([record.key for record in change.arriving])
            return make_segment(*vocabulary.count(texts), keys[owners], spans)

        segments = overlapped(tally, changes, worth=lambda change: len(change.arriving) > 100)
        return [segment for segment in segments if segment]

    def counts(self, segments: Sequence[Segment], weighting: Weighting, terms: int = 0) -> Counts:
        return Counts(segments, weighting, terms)


def discount(records: Sequence[Record], vocabulary: Vocabulary) -> None:
    if records:
        vocabulary.discount(columns_of(records)[2])


def columns_of(records: Sequence[Record]) -> tuple[NDArray[Any], NDArray[Any], list[str]]:
    """For each passage, the position of its record, its span and its text."""
    owners, spans, texts = [], [], []
    for position, record in enumerate(records):
        for span in passages(record.text) if record.split else [(0, len(record.text))]:
            owners.append(position)
            spans.append(span)
            texts.append(record.passage(*span))
    return np.array(owners, np.intp), np.array(spans).reshape(-1, 2), texts
