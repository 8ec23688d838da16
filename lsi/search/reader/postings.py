"""Which passages and labels hold a term, read straight from the segments."""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from lsi.arrays import Bytes, Columns, Counts, Positions, Sums, TermIds, Weights
from lsi.forking import cached_property
from lsi.storage.state import State


class Entries(NamedTuple):
    """Where some terms occur, term by term."""

    starts: Positions  # The i-th term has the entries starts[i] to starts[i + 1].
    owners: Columns  # Each entry's passage or label, ascending within a term,
    counts: Weights  # and its count.


class AllLabels(NamedTuple):
    """The labels of every segment, end to end."""

    columns: Columns
    kinds: Bytes
    sizes: Counts  # How many terms each holds.


class _Found(NamedTuple):
    """Some terms in one segment."""

    ranges: Positions  # Where each one's entries start and stop
    owners: Positions  # among all of these,
    offset: int  # which count from here.


_NONE = np.zeros(0, np.uint8)


class Postings:
    """Until the next update, a removed document still counts in the collection's statistics."""

    def __init__(self, state: State) -> None:
        self._state = state

    def of_passages(self, terms: Sequence[int]) -> Entries:
        wanted = _intervals(terms)
        found = [
            _Found(segment.starts[segment.terms.searchsorted(wanted)], segment.columns, offset)
            for segment, offset in zip(self._state.segments, self._state.offsets, strict=False)
        ]
        return _gathered(len(terms), found, [segment.counts for segment in self._state.segments])

    def of_labels(self, terms: Sequence[int]) -> Entries:
        """A term counts once in a label, however often it stands there."""
        wanted = _intervals(terms)
        all_labels = [segment.labels for segment in self._state.segments]
        offsets = accumulate(map(len, all_labels), initial=0)
        found = [
            _Found(labels.terms.searchsorted(wanted), labels.owners, offset)
            for labels, offset in zip(all_labels, offsets, strict=False)
        ]
        ones = [np.broadcast_to(np.uint8(1), len(labels.terms)) for labels in all_labels]
        return _gathered(len(terms), found, ones)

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


def _intervals(terms: Sequence[int]) -> TermIds:
    """Each term and the next, between whose places in a sorted list the term's own lie."""
    return np.array([(term, term + 1) for term in terms], np.int32).reshape(-1, 2)


def _gathered(terms: int, found: list[_Found], counts: Sequence[Counts]) -> Entries:
    """Each term's ranges from segment after segment, copied only once."""
    ranges = np.array([each.ranges for each in found], np.intp).reshape(len(found), terms, 2)
    sizes = (ranges[..., 1] - ranges[..., 0]).T
    slots, segments = sizes.nonzero()
    pieces = list(zip(segments.tolist(), ranges[segments, slots].tolist(), strict=True))
    owners = np.concatenate([_NONE, *(found[n].owners[a:b] for n, (a, b) in pieces)], dtype=np.intp)
    if len(found) > 1:
        owners += np.array([each.offset for each in found])[segments].repeat(sizes[slots, segments])
    return Entries(
        starts=np.append(0, sizes.sum(axis=1).cumsum()),
        owners=owners,
        counts=np.concatenate([_NONE, *(counts[n][a:b] for n, (a, b) in pieces)], dtype=np.float32),
    )
