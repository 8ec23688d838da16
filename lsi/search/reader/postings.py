"""Which columns hold a term, and how often, read straight from the segments."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lsi.arrays import Columns, Counts, Positions
from lsi.storage.state import State


class Entries(NamedTuple):
    """The entries of some terms in one segment, term after term."""

    segment: slice  # The segment's columns among all.
    columns: Columns  # Within the segment.
    counts: Counts
    sizes: Positions  # How many entries each term has.


class Postings:
    def __init__(self, state: State) -> None:
        self._state = state

    def entries(self, terms: Sequence[int]) -> Iterator[Entries]:
        wanted = np.array(terms, np.int32)
        for segment, offset in zip(self._state.segments, self._state.offsets, strict=False):
            starts = segment.starts[segment.terms.searchsorted(wanted, "left")]
            stops = segment.starts[segment.terms.searchsorted(wanted, "right")]
            ranges = list(map(slice, starts.tolist(), stops.tolist()))
            yield Entries(
                segment=slice(offset, offset + len(segment)),
                columns=_gathered(segment.columns, ranges).astype(np.intp),
                counts=_gathered(segment.counts, ranges),
                sizes=stops - starts,
            )

    def columns(self, terms: Sequence[int]) -> Columns:
        """The live columns that hold any of ``terms``; in ascending order for a single term."""
        found = [entries.columns + entries.segment.start for entries in self.entries(terms)]
        columns = np.concatenate([np.zeros(0, np.intp), *found])
        return columns[self._state.alive[columns]] if self._state.dead else columns

    @cached_property
    def frequencies(self) -> Counts:
        """The number of columns that hold each term."""
        frequencies = np.zeros(self._state.terms, np.int32)
        for segment in self._state.segments:
            frequencies[segment.terms] += np.diff(segment.starts)
        return frequencies


def _gathered(values: Counts, ranges: list[slice]) -> Counts:
    return np.concatenate([values[:0], *(values[each] for each in ranges)])
