"""The heavy stages of a write, done by Dask's workers.

Workers read files in *partitions*. The client fetches one at a time, stores its text, and answers
with the records to keep. The worker counts their words, learns each word's term from the client,
and makes a segment, of which it keeps one copy and the index gets another.
"""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from operator import attrgetter, getitem
from typing import NamedTuple, TypeVar
from weakref import WeakKeyDictionary

from distributed import Client, Future

from lsi.cluster import connection, tasks
from lsi.cluster.blocks import ClusterCounts
from lsi.cluster.tasks import NumberedFile, NumberedItem
from lsi.indexing.executor import Executor
from lsi.indexing.file_records import FileToRead, Item, read_records
from lsi.indexing.intake import batches
from lsi.indexing.staging import Change, discount
from lsi.indexing.vocabulary import Vocabulary
from lsi.latent.matrix import CountMatrix
from lsi.settings import Weighting
from lsi.sources import STDIN, SourceFile
from lsi.storage.draft import Draft
from lsi.storage.labels import Labels
from lsi.storage.rows import Origin, Record
from lsi.storage.state import Segment
from lsi.svd.distributed import outcome, shared, submit

T = TypeVar("T")

_PARTITION_BYTES = 1 << 24
_GZIP_RATIO = 2.5  # About that of prose.
_FILES_PROBED = 100


class _Counting(NamedTuple):
    """A change whose words a worker is counting."""

    counted: Future
    occurrences: Future
    read_by_worker: bool


class ClusterExecutor(Executor):
    def __init__(self, draft: Draft, client: Client) -> None:
        connection.check(client)
        self._draft = draft
        self._client = client
        self._threads: int = sum(client.nthreads().values())
        self._partitions: dict[int, Future] = {}  # Those not yet counted, by number.
        self._segments: WeakKeyDictionary[Segment, Future] = WeakKeyDictionary()

    def read(self, files: Sequence[FileToRead]) -> Iterator[Iterator[Item]]:
        numbered = (NumberedFile(number, *each) for number, each in enumerate(files))
        remote = [each for each in numbered if each.file.path != STDIN]
        self._check_visible([each.file for each in remote])
        by_file = groupby(self._items(remote), attrgetter("file_number"))
        for file, flags in files:
            if file.path == STDIN:
                yield read_records(file, flags)
            else:
                _, items = next(by_file)
                yield (each.item for each in items)

    def batches(self, records: Iterable[Record]) -> Iterator[list[Record]]:
        """What a worker has read together stays together."""
        for partition, group in groupby(records, _partition_of):
            yield from batches(group) if partition is None else [list(group)]  # noqa: B031

    def count(self, changes: Iterable[Change], vocabulary: Vocabulary) -> list[Segment]:
        started = (self._start_counting(change, vocabulary) for change in changes)
        running = _ahead(filter(None, started), self._threads)
        return [self._finish_counting(counting, vocabulary) for counting in running]

    def counts(self, segments: Sequence[Segment], weighting: Weighting, terms: int) -> CountMatrix:
        if not segments:
            return super().counts(segments, weighting, terms)
        return ClusterCounts(segments, weighting, terms, self._client, self._future_of)

    def _check_visible(self, files: list[SourceFile]) -> None:
        sample = files[:: len(files) // _FILES_PROBED + 1]
        for worker, path in self._client.run(tasks.unseen, sample).items():
            if path:
                raise tasks.unseen_error(f"worker {worker}", path)

    def _items(self, files: list[NumberedFile]) -> Iterator[NumberedItem]:
        """Every item of the files, and every record with its ``origin``."""
        started = map(self._start_reading, _shares(files, self._threads))
        shares = _ahead(started, self._threads)
        # Dask frees a partition once its future is dropped, so each is taken out of its share.
        partitions = (share.popleft() for share in shares for _ in range(len(share)))
        for number, partition in enumerate(partitions):
            self._partitions[number] = partition
            position = 0
            for file_number, item in outcome(partition):
                if isinstance(item, Record):
                    item = item._replace(origin=Origin(number, position))
                    position += 1
                yield NumberedItem(file_number, item)

    def _start_reading(self, share: list[NumberedFile]) -> deque[Future]:
        client = self._client
        size = sum(_text_size(each.file) for each in share)
        count = max(1, round(size / _PARTITION_BYTES))
        whole = submit(client, tasks.read, shared(client, share), count)
        return deque(submit(client, getitem, whole, number) for number in range(count))

    def _start_counting(self, change: Change, vocabulary: Vocabulary) -> _Counting | None:
        client = self._client
        discount(change.leaving, vocabulary)
        if not change.arriving:
            return None
        settings = self._draft.settings
        if origin := change.arriving[0].origin:
            items = self._partitions.pop(origin.partition)
            keys = {each.origin.position: each.key for each in change.arriving if each.origin}
            counted = submit(client, tasks.count_read, items, shared(client, keys), settings)
        else:  # The text is on this machine only.
            counted = submit(client, tasks.count, shared(client, change.arriving), settings)
        return _Counting(counted, submit(client, tasks.occurrences, counted), origin is not None)

    def _finish_counting(self, counting: _Counting, vocabulary: Vocabulary) -> Segment:
        words, occurrences = outcome(counting.occurrences)
        terms = vocabulary.admit(words, occurrences)
        future = submit(self._client, tasks.segment, counting.counted, terms)
        segment = self._draft.write_early(outcome(future))
        if counting.read_by_worker:  # Otherwise the scheduler would keep the text, to recompute.
            self._segments[segment] = future
        return segment

    def _future_of(self, segment: Segment) -> Future:
        if segment not in self._segments:
            counts_alone = replace(segment, labels=Labels(), order=None)
            self._segments[segment] = shared(self._client, counts_alone)
        return self._segments[segment]


def _partition_of(record: Record) -> int | None:
    return record.origin.partition if record.origin else None


def _shares(files: list[NumberedFile], threads: int) -> Iterator[list[NumberedFile]]:
    """Consecutive files that fill a partition, or less if some thread would otherwise have none."""
    full = min(_PARTITION_BYTES, sum(_text_size(each.file) for each in files) / threads)
    share: list[NumberedFile] = []
    size = 0.0
    for each in files:
        share.append(each)
        size += _text_size(each.file)
        if size >= full:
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
