"""Okapi BM25, read straight from the segments."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lsi.storage.state import Segment, State


class Bm25:
    """Until the next update, a removed document still counts in the collection's statistics."""

    def __init__(self, state: State, k1: float = 1.2, b: float = 0.6) -> None:
        self._state, self._k1, self._b = state, k1, b

    def idf(self, terms: list[int]) -> NDArray[Any]:
        idf: NDArray[Any] = np.log((self._state.columns + 1) / (self._frequencies[terms] + 0.5))
        return idf

    def columns(self, terms: Sequence[int]) -> NDArray[Any]:
        """The live columns that hold any of ``terms``; in ascending order for a single term."""
        found = [
            _gathered(segment.columns, starts, stops) + np.intp(offset)
            for segment, offset, starts, stops in self._ranges(terms)
        ]
        columns = np.concatenate([np.zeros(0, np.intp), *found])
        return columns[self._state.alive[columns]] if self._state.dead else columns

    def scores(self, query: Mapping[int, float]) -> NDArray[Any]:
        """Every column's score, for terms with the given weights."""
        terms, scores = list(query), np.zeros(self._state.columns, np.float32)
        if not terms:
            return scores
        gains = (self.idf(terms) * list(query.values()) * (self._k1 + 1)).astype(np.float32)
        for segment, offset, starts, stops in self._ranges(terms):
            part = slice(offset, offset + len(segment))
            columns = _gathered(segment.columns, starts, stops).astype(np.intp)
            counts = _gathered(segment.counts, starts, stops).astype(np.float32)
            counts /= counts + self._damping[part].take(columns)
            counts *= gains.repeat(stops - starts)
            scores[part] = np.bincount(columns, counts, len(segment))
        return scores

    def _ranges(self, terms: Sequence[int]) -> Iterator[tuple[Segment, int, Any, Any]]:
        """Where the entries of each term start and stop, segment by segment."""
        wanted = np.array(terms, np.int32)
        for segment, offset in zip(self._state.segments, self._state.offsets, strict=False):
            first, past = (segment.terms.searchsorted(wanted, side) for side in ("left", "right"))
            yield segment, offset, segment.starts[first], segment.starts[past]

    @cached_property
    def _frequencies(self) -> NDArray[Any]:
        """The number of columns that hold each term."""
        frequencies = np.zeros(self._state.terms, np.int32)
        for segment in self._state.segments:
            frequencies[segment.terms] += np.diff(segment.starts)
        return frequencies

    @cached_property
    def _damping(self) -> NDArray[Any]:
        lengths = np.concatenate([s.lengths for s in self._state.segments], dtype=np.float32)
        damping: NDArray[Any] = self._k1 * (1 - self._b + self._b * lengths / (lengths.mean() or 1))
        return damping


def _gathered(entries: NDArray[Any], starts: Any, stops: Any) -> NDArray[Any]:
    ranges = zip(starts.tolist(), stops.tolist(), strict=True)
    return np.concatenate([entries[:0], *(entries[start:stop] for start, stop in ranges)])
