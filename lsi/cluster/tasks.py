"""What workers run. Each task is a pure function, so that Dask may run it again."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from lsi.arrays import Counts, TermIds
from lsi.errors import ClusterError
from lsi.indexing.columns import Layout, segment_of, texts_of
from lsi.indexing.pieces import NumberedItem, SomeLines, WholeFiles
from lsi.settings import Settings
from lsi.sources import SourceFile
from lsi.storage.rows import Record
from lsi.storage.state import Segment
from lsi.text.counting import WordCounter, WordCounts
from lsi.text.folding import spellings_of
from lsi.text.words import Analyzer


class Counted(NamedTuple):
    layout: Layout
    counts: WordCounts
    words: list[str]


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


def read(piece: WholeFiles, partitions: int) -> list[list[NumberedItem]]:
    if path := unseen([each.file for each in piece.files.values()]):
        raise unseen_error("a worker", path)
    items = piece.read()
    edges = (len(items) * n // partitions for n in range(partitions + 1))
    return [items[start:stop] for start, stop in pairwise(edges)]


def read_lines(piece: SomeLines) -> list[NumberedItem] | None:
    return piece.detached().read_detached()  # A copy, so that a second run finds it as it was.


def count_read(items: list[NumberedItem], keys: Mapping[int, int], settings: Settings) -> Counted:
    """Count the records that the client keeps. ``keys`` has the key for each of their positions."""
    records = [item for _, item in items if isinstance(item, Record)]
    return count([records[position].with_key(key) for position, key in keys.items()], settings)


def count(records: Sequence[Record], settings: Settings) -> Counted:
    texts, layout = texts_of(records)
    counter = WordCounter(Analyzer(settings.language, settings.stop_words))
    return Counted(layout, counter.count(texts), counter.words())


def occurrences(counted: Counted) -> tuple[list[str], Counts]:
    return counted.words, counted.counts.counts.sum(axis=0)


def segment(counted: Counted, terms: TermIds) -> Segment:
    return segment_of(counted.layout, counted.counts, terms, spellings_of(counted.words))
