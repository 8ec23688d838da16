"""The heavy stages of a write, done on this machine."""

from collections.abc import Iterable, Iterator, Sequence

from lsi.indexing.columns import segment_of, texts_of
from lsi.indexing.file_records import FileToRead, Item, read_records
from lsi.indexing.intake import batches
from lsi.indexing.staging import Change, discount
from lsi.indexing.vocabulary import Vocabulary
from lsi.latent.matrix import CountMatrix
from lsi.parallel import overlapped
from lsi.settings import Weighting
from lsi.storage.rows import Record
from lsi.storage.state import Segment

_RECORDS_PER_THREAD = 100


class Executor:
    """``lsi.cluster`` has a subclass that hands the same stages to Dask's workers."""

    def read(self, files: Sequence[FileToRead]) -> Iterator[Iterator[Item]]:
        """The items of each file in turn."""
        return (read_records(file, flags) for file, flags in files)

    def batches(self, records: Iterable[Record]) -> Iterator[list[Record]]:
        """The records that are counted together."""
        return batches(records)

    def count(self, changes: Iterable[Change], vocabulary: Vocabulary) -> list[Segment]:
        """The segments of the arrivals. One change is counted while the next is being read."""
        segments = overlapped(
            lambda change: _segment_of(change, vocabulary),
            changes,
            worth=lambda change: len(change.arriving) > _RECORDS_PER_THREAD,
        )
        return [segment for segment in segments if segment]

    def counts(self, segments: Sequence[Segment], weighting: Weighting, terms: int) -> CountMatrix:
        """The segments as one matrix with at least ``terms`` rows, ready to be weighted."""
        return CountMatrix(segments, weighting, terms)


def _segment_of(change: Change, vocabulary: Vocabulary) -> Segment | None:
    discount(change.leaving, vocabulary)
    if not change.arriving:
        return None
    texts, layout = texts_of(change.arriving)
    words = vocabulary.count(texts)
    return segment_of(layout, words, vocabulary.terms, vocabulary.spellings)
