"""What workers run. Each task is a pure function, so that Dask may run it again."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lsi.errors import ClusterError
from lsi.indexing.reading import Flags, Item, read_records
from lsi.indexing.segments import make_segment
from lsi.indexing.site import columns_of
from lsi.indexing.vocabulary import by_term
from lsi.sources import SourceFile
from lsi.storage.rows import Record
from lsi.storage.state import Segment
from lsi.text.counting import WordCounter

# Consecutive items of some files, each with its file's number.
Piece = list[tuple[int, Item]]


class Counted(NamedTuple):
    """A passages x words matrix, with each passage's record and span."""

    counts: Any
    words: list[str]
    owners: NDArray[Any]
    spans: NDArray[Any]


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


def read(files: Sequence[tuple[int, SourceFile, Flags]], pieces: int) -> list[Piece]:
    if path := unseen([file for _, file, _ in files]):
        raise unseen_error("a worker", path)
    items = [(number, item) for number, file, flags in files for item in read_records(file, flags)]
    return [items[len(items) * n // pieces : len(items) * (n + 1) // pieces] for n in range(pieces)]


def count_piece(piece: Piece, stop_words: Sequence[str]) -> Counted:
    return count([item for _, item in piece if isinstance(item, Record)], stop_words)


def count(records: Sequence[Record], stop_words: Sequence[str]) -> Counted:
    owners, spans, texts = columns_of(records)
    counter = WordCounter(stop_words)
    return Counted(counter.count(texts), counter.words, owners, spans)


def select(counted: Counted, positions: NDArray[Any]) -> Counted:
    """Only the records at these ascending positions, and only their words."""
    kept = np.isin(counted.owners, positions)
    counts = counted.counts[kept]
    used = np.flatnonzero(np.bincount(counts.indices))
    words = [counted.words[number] for number in used]
    owners = positions.searchsorted(counted.owners[kept])
    return Counted(counts[:, used], words, owners, counted.spans[kept])


def occurrences(counted: Counted) -> tuple[list[str], NDArray[Any]]:
    return counted.words, counted.counts.sum(axis=0)


def segment(counted: Counted, terms: NDArray[Any], keys: NDArray[Any]) -> Segment:
    return make_segment(*by_term(counted.counts, terms), keys[counted.owners], counted.spans)
