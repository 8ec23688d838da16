"""Which passages and labels hold a term, read straight from the segments."""

from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from lsi.arrays import Bytes, Columns, Counts, Positions, Sums, Weights
from lsi.storage.state import State


class Entries(NamedTuple):
    """Where some terms occur. One term's entries in one document are consecutive."""

    slots: Positions  # Each entry's term, by its place among those that were asked for,
    owners: Columns  # its passage or label,
    counts: Weights  # and its count.


class AllLabels(NamedTuple):
    """The labels of every segment, end to end."""

    columns: Columns
    kinds: Bytes
    sizes: Counts  # How many terms each holds.


class Postings:
    """Until the next update, a removed document still counts in the collection's statistics."""

    def __init__(self, state: State) -> None:
        self._state = state

    def of_passages(self, terms: Sequence[int]) -> Entries:
        wanted = np.array(terms, np.int32)
        found = _Gatherer(len(terms))
        for segment, offset in zip(self._state.segments, self._state.offsets, strict=False):
            starts = segment.starts[segment.terms.searchsorted(wanted, "left")]
            stops = segment.starts[segment.terms.searchsorted(wanted, "right")]
            found.add(starts, stops, offset, segment.columns, segment.counts)
        return found.entries()

    def of_labels(self, terms: Sequence[int]) -> Entries:
        """A term counts once in a label, however often it stands there."""
        wanted = np.array(terms, np.int32)
        found = _Gatherer(len(terms))
        offsets = accumulate((len(segment.labels) for segment in self._state.segments), initial=0)
        for segment, offset in zip(self._state.segments, offsets, strict=False):
            if labels := segment.labels:
                starts = labels.terms.searchsorted(wanted, "left")
                stops = labels.terms.searchsorted(wanted, "right")
                ones = np.broadcast_to(np.uint8(1), len(labels.terms))
                found.add(starts, stops, offset, labels.owners, ones)
        return found.entries()

    def columns(self, terms: Sequence[int]) -> Columns:
        """The live columns that hold any of ``terms``; in ascending order for a single term."""
        columns = self.of_passages(terms).owners
        return columns[self._state.alive[columns]] if self._state.dead else columns

    def idf(self, terms: Sequence[int] | Positions) -> Sums:
        return idf(self.frequencies[np.asarray(terms, np.intp)], self._state.columns)

    @cached_property
    def frequencies(self) -> Counts:
        """The number of columns that hold each term."""
        frequencies = np.zeros(max(self._state.terms, len(self._state.space.rows)), np.int32)
        for segment in self._state.segments:
            frequencies[segment.terms] += np.diff(segment.starts)
        return frequencies

    @cached_property
    def labels(self) -> AllLabels:
        columns, kinds, sizes = [np.zeros(0, np.intp)], [np.zeros(0, np.uint8)], [np.zeros(0, int)]
        for segment, offset in zip(self._state.segments, self._state.offsets, strict=False):
            columns.append(segment.labels.columns.astype(np.intp) + offset)
            kinds.append(segment.labels.kinds)
            sizes.append(np.bincount(segment.labels.owners, minlength=len(segment.labels)))
        return AllLabels(np.concatenate(columns), np.concatenate(kinds), np.concatenate(sizes))


def idf(frequencies: Counts, total: int) -> Sums:
    """Of terms that are in so many of ``total`` texts."""
    values: Sums = np.log((total + 1) / (frequencies + 0.5))
    return values


class _Gatherer:
    """Collects the same terms' ranges from segment after segment, and copies them only once."""

    def __init__(self, terms: int) -> None:
        self._slots = np.arange(terms)
        self._owners: list[Positions] = [np.zeros(0, np.uint8)]
        self._counts: list[Counts] = [np.zeros(0, np.uint8)]
        self._sizes: list[Positions] = []
        self._offsets: list[int] = []

    def add(
        self, starts: Positions, stops: Positions, offset: int, owners: Positions, counts: Counts
    ) -> None:
        ranges = list(map(slice, starts.tolist(), stops.tolist()))
        self._owners += map(owners.__getitem__, ranges)
        self._counts += map(counts.__getitem__, ranges)
        self._sizes.append(stops - starts)
        self._offsets.append(offset)

    def entries(self) -> Entries:
        sizes = np.array(self._sizes, np.intp).reshape(len(self._offsets), len(self._slots))
        owners = np.concatenate(self._owners, dtype=np.intp)
        if any(self._offsets):
            owners += np.repeat(self._offsets, sizes.sum(axis=1))
        slots = np.tile(self._slots, len(sizes)).repeat(sizes.ravel())
        return Entries(slots, owners, np.concatenate(self._counts, dtype=np.float32))
