"""The heavy stages of a write, done by Dask's workers.

Workers read pieces of the files, and hold the items in *partitions*. The client fetches one at a
time, stores its text, and answers with the records to keep. The worker counts their words, learns
each word's term from the client, and makes a segment, of which it keeps one copy and the index gets
another.
"""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import count, groupby
from operator import getitem
from typing import NamedTuple
from weakref import WeakKeyDictionary

from distributed import Client, Future

from lsi.cluster import connection, tasks
from lsi.cluster.blocks import ClusterCounts
from lsi.indexing.executor import Executor
from lsi.indexing.file_records import FileToRead, Item
from lsi.indexing.intake import batches
from lsi.indexing.pieces import (
    NumberedItem,
    Piece,
    SomeLines,
    WholeFiles,
    by_file,
    cut,
    unpacked_size,
)
from lsi.indexing.staging import Change, discount
from lsi.indexing.vocabulary import Vocabulary
from lsi.latent.matrix import CountMatrix
from lsi.parallel import ahead
from lsi.settings import Weighting
from lsi.sources import STDIN, SourceFile, uncompressed_name
from lsi.sources.formats.isolation import shared_parser_process
from lsi.storage.draft import Draft
from lsi.storage.labels import Labels
from lsi.storage.rows import Origin, Record
from lsi.storage.state import Segment
from lsi.svd.distributed import outcome, shared, submit

_PARTITION_BYTES = 1 << 24
_JSON_SUFFIXES = (".jsonl", ".ndjson", ".json")
_WHOLE_FILE_BYTES = 1 << 27
_FILES_PROBED = 100


class _Partition(NamedTuple):
    """Items that a worker has. Unless it read them ``from_disk``, it was sent their text."""

    items: Future
    from_disk: bool


class _Counting(NamedTuple):
    """A change whose words a worker is counting."""

    counted: Future
    occurrences: Future
    from_disk: bool


class ClusterExecutor(Executor):
    def __init__(self, draft: Draft, client: Client) -> None:
        super().__init__(draft)
        connection.check(client)
        self._client = client
        self._threads: int = sum(client.nthreads().values())
        self._partitions: dict[int, _Partition] = {}  # Those not yet counted, by number.
        self._segments: WeakKeyDictionary[Segment, Future] = WeakKeyDictionary()

    def read(self, files: Sequence[FileToRead]) -> Iterator[Iterator[Item]]:
        self._check_visible([each.file for each in files if each.file.path != STDIN])
        return by_file(self._items(files))

    def batches(self, records: Iterable[Record]) -> Iterator[list[Record]]:
        """What a worker has read together stays together."""
        for partition, group in groupby(records, _partition_of):
            yield from batches(group) if partition is None else [list(group)]  # noqa: B031

    def count(self, changes: Iterable[Change], vocabulary: Vocabulary) -> list[Segment]:
        started = (self._start_counting(change, vocabulary) for change in changes)
        running = ahead(filter(None, started), self._threads)
        with shared_parser_process():  # For what is read here, such as standard input.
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

    def _items(self, files: Sequence[FileToRead]) -> Iterator[NumberedItem]:
        """Every item of the files. A record that a worker has read comes with its ``origin``."""
        # A piece fills a partition, or less if some thread would otherwise have none.
        share = sum(unpacked_size(each.file) for each in files) / self._threads
        size = min(_PARTITION_BYTES, share or _PARTITION_BYTES)
        pieces = cut(files, size, lambda file: _is_streamed(file, share))
        started = ((piece, self._start_reading(piece)) for piece in pieces)
        numbers = count()
        for piece, partitions in ahead(started, self._threads):
            if not partitions:
                yield from piece.read()
            while partitions:  # Dask frees a partition once its future is dropped.
                partition = partitions.popleft()
                if (items := outcome(partition.items)) is None:
                    yield from piece.read()
                else:
                    number = next(numbers)
                    self._partitions[number] = partition
                    yield from _with_origins(items, number)

    def _start_reading(self, piece: Piece) -> deque[_Partition]:
        client = self._client
        if isinstance(piece, SomeLines):
            items = submit(client, tasks.read_lines, shared(client, piece.detached()))
            return deque([_Partition(items, from_disk=False)])
        if not isinstance(piece, WholeFiles):
            return deque()
        size = sum(unpacked_size(each.file) for each in piece.files.values())
        partitions = max(1, round(size / _PARTITION_BYTES))
        whole = submit(client, tasks.read, shared(client, piece), partitions)
        parts = (submit(client, getitem, whole, number) for number in range(partitions))
        return deque(_Partition(items, from_disk=True) for items in parts)

    def _start_counting(self, change: Change, vocabulary: Vocabulary) -> _Counting | None:
        client = self._client
        discount(change.leaving, vocabulary)
        if not change.arriving:
            return None
        settings = self._draft.settings
        if origin := change.arriving[0].origin:
            items, from_disk = self._partitions.pop(origin.partition)
            keys = {each.origin.position: each.key for each in change.arriving if each.origin}
            counted = submit(client, tasks.count_read, items, shared(client, keys), settings)
        else:  # The text is on this machine only.
            from_disk = False
            counted = submit(client, tasks.count, shared(client, change.arriving), settings)
        return _Counting(counted, submit(client, tasks.occurrences, counted), from_disk)

    def _finish_counting(self, counting: _Counting, vocabulary: Vocabulary) -> Segment:
        words, occurrences = outcome(counting.occurrences)
        terms = vocabulary.admit(words, occurrences)
        future = submit(self._client, tasks.segment, counting.counted, terms)
        segment = self._draft.write_early(outcome(future))
        if counting.from_disk:  # Otherwise the scheduler would keep the text, to recompute.
            self._segments[segment] = future
        return segment

    def _future_of(self, segment: Segment) -> Future:
        if segment not in self._segments:
            counts_alone = replace(segment, labels=Labels(), order=None)
            self._segments[segment] = shared(self._client, counts_alone)
        return self._segments[segment]


def _partition_of(record: Record) -> int | None:
    return record.origin.partition if record.origin else None


def _is_streamed(file: SourceFile, share: float) -> bool:
    """Whether the client opens the file and sends out its lines.

    That takes the text through the scheduler, so it is only for a file that is well over one
    thread's ``share`` of the work, or too large to hold.
    """
    too_large = min(max(1.5 * share, _PARTITION_BYTES), _WHOLE_FILE_BYTES)
    is_json = uncompressed_name(file.path).suffix.lower() in _JSON_SUFFIXES
    return file.path == STDIN or (is_json and unpacked_size(file) > too_large)


def _with_origins(items: list[NumberedItem], partition: int) -> Iterator[NumberedItem]:
    positions = count()
    for file_number, item in items:
        if isinstance(item, Record):
            item = item._replace(origin=Origin(partition, next(positions)))
        yield file_number, item
