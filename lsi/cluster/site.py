"""A write whose reading, counting and products are done by Dask workers.

Workers read files in *pieces* and count each piece's words. The client fetches one piece at a
time, stores its text, and answers with the records to keep and the term of each word. From those
the worker makes a segment, of which it keeps one copy and the index gets another.
"""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from operator import getitem, itemgetter
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from lsi.cluster import connection, tasks
from lsi.cluster.matrix import ClusterCounts
from lsi.indexing.intake import batches
from lsi.indexing.matrix import Counts
from lsi.indexing.reading import Flags, Item, read_records
from lsi.indexing.site import Change, Site, discount
from lsi.indexing.vocabulary import Vocabulary
from lsi.settings import Weighting
from lsi.sources import SourceFile
from lsi.sources.outcomes import STDIN
from lsi.storage.draft import Draft
from lsi.storage.rows import Record
from lsi.storage.state import Segment
from lsi.svd.distributed import outcome, shared, submit

T = TypeVar("T")
Job = tuple[int, SourceFile, Flags]

_PIECE_BYTES = 1 << 24
_GZIP_RATIO = 2.5  # About that of prose.
# A ticket is a piece's number, from 1, times this, plus the record's position in the piece.
_TICKETS = 1 << 32


class ClusterSite(Site):
    def __init__(self, draft: Draft, client: Any) -> None:
        super().__init__(draft)
        connection.check(client)
        self._client, self._threads = client, sum(client.nthreads().values())
        self._counted: dict[int, Any] = {}  # By the number of the piece.
        self._placed: WeakKeyDictionary[Segment, Any] = WeakKeyDictionary()

    def read(self, files: Sequence[tuple[SourceFile, Flags]]) -> Iterator[Iterator[Item]]:
        jobs = [(n, file, flags) for n, (file, flags) in enumerate(files) if file.path != STDIN]
        sample = [file for _, file, _ in jobs[:: len(jobs) // 100 + 1]]
        for worker, path in self._client.run(tasks.unseen, sample).items():
            if path:
                raise tasks.unseen_error(f"worker {worker}", path)
        remote = groupby(self._items(jobs), itemgetter(0))
        for file, flags in files:
            here = file.path == STDIN
            yield read_records(file, flags) if here else map(itemgetter(1), next(remote)[1])

    def batches(self, records: Iterable[Record]) -> Iterator[list[Record]]:
        for piece, group in groupby(records, lambda record: record.key // _TICKETS):
            yield from [list(group)] if piece else batches(group)  # noqa: B031 (one branch runs)

    def count(self, changes: Iterable[Change], vocabulary: Vocabulary) -> list[Segment]:
        started = (self._start(change, vocabulary) for change in changes)
        return [
            self._finish(*each, vocabulary) for each in _ahead(filter(None, started), self._threads)
        ]

    def counts(self, segments: Sequence[Segment], weighting: Weighting, terms: int = 0) -> Counts:
        if not segments:
            return super().counts(segments, weighting, terms)
        return ClusterCounts(segments, weighting, terms, self._client, self._place)

    def _items(self, jobs: list[Job]) -> Iterator[tuple[int, Item]]:
        """Every item with its file's number, and every record with a ticket."""
        shares = _ahead(map(self._submit, _shares(jobs, self._threads)), self._threads)
        pieces = (share.popleft() for share in shares for _ in range(len(share)))
        for number, (piece, counted) in enumerate(pieces, 1):
            self._counted[number], ticket = counted, number * _TICKETS
            for file, item in outcome(piece):
                if isinstance(item, Record):
                    item, ticket = Record(ticket, *item[1:]), ticket + 1
                yield file, item

    def _submit(self, share: list[Job]) -> deque[tuple[Any, Any]]:
        """The futures of a share's pieces, and of their counts."""
        client, stop_words = self._client, self.draft.settings.stop_words
        size = sum(_text_size(file) for _, file, _ in share)
        count = max(1, round(size / _PIECE_BYTES))
        whole = submit(client, tasks.read, shared(client, share), count)
        pieces = (submit(client, getitem, whole, number) for number in range(count))
        return deque(
            (piece, submit(client, tasks.count_piece, piece, stop_words)) for piece in pieces
        )

    def _start(self, change: Change, vocabulary: Vocabulary) -> tuple[Any, Any, Any, bool] | None:
        client = self._client
        discount(change.leaving, vocabulary)
        if not change.arriving:
            return None
        if piece := change.tickets[0] // _TICKETS if change.tickets else 0:
            positions = np.array(change.tickets) % _TICKETS
            counted = submit(client, tasks.select, self._counted.pop(piece), positions)
        else:  # The text is on this machine only.
            records = shared(client, change.arriving)
            counted = submit(client, tasks.count, records, self.draft.settings.stop_words)
        keys = np.array([record.key for record in change.arriving])
        return counted, submit(client, tasks.occurrences, counted), keys, bool(piece)

    def _finish(
        self, counted: Any, occurrences: Any, keys: Any, from_files: bool, vocabulary: Vocabulary
    ) -> Segment:
        terms = vocabulary.admit(*outcome(occurrences))
        future = submit(self._client, tasks.segment, counted, terms, keys)
        segment = self.draft.set_aside(outcome(future))
        if from_files:  # Otherwise the scheduler would keep the text, to recompute it from.
            self._placed[segment] = future
        return segment

    def _place(self, segment: Segment) -> Any:
        if segment not in self._placed:
            self._placed[segment] = shared(self._client, segment)
        return self._placed[segment]


def _shares(jobs: list[Job], threads: int) -> Iterator[list[Job]]:
    """Consecutive files that fill a piece, or less if some thread would otherwise have none."""
    full = min(_PIECE_BYTES, sum(_text_size(file) for _, file, _ in jobs) / threads)
    share, size = list[Job](), 0.0
    for job in jobs:
        share.append(job)
        if (size := size + _text_size(job[1])) >= full:
            yield share
            share, size = [], 0
    if share:
        yield share


def _text_size(file: SourceFile) -> float:
    return file.size * (_GZIP_RATIO if file.path.lower().endswith(".gz") else 1)


def _ahead(items: Iterable[T], count: int) -> Iterator[T]:
    """``items``, of which ``count`` more have always been started than were handed out."""
    waiting: deque[T] = deque()
    for item in items:
        waiting.append(item)
        if len(waiting) > count:
            yield waiting.popleft()
    while waiting:
        yield waiting.popleft()
