"""Okapi BM25, read straight from the segments."""

import math
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lsi.storage.state import State

K1, B = 1.2, 0.75

Postings = tuple[NDArray[Any], NDArray[Any]]


class Bm25:
    def __init__(self, state: State) -> None:
        self._state = state
        self._alive = np.ones(state.columns, bool)
        self._alive[list(state.dead)] = False

    def postings(self, term: int) -> Postings:
        """The live columns that hold ``term``, ascending, and its count in each."""
        columns, counts = [np.zeros(0, np.intp)], [np.zeros(0, np.float32)]
        for segment, offset in zip(self._state.segments, self._state.offsets, strict=False):
            at = segment.terms.searchsorted(np.int32(term))
            if at < len(segment.terms) and segment.terms[at] == term:
                entries = slice(segment.starts[at], segment.starts[at + 1])
                columns.append(segment.columns[entries] + np.intp(offset))
                counts.append(segment.counts[entries])
        found = np.concatenate(columns), np.concatenate(counts, dtype=np.float32)
        if self._state.dead:
            alive = self._alive[found[0]]
            return found[0][alive], found[1][alive]
        return found

    def scores(self, query: list[tuple[Postings, float]]) -> NDArray[Any]:
        """Every column's score, for the postings of each query term and its weight."""
        scores = np.zeros(self._state.columns, np.float32)
        total = self._state.columns - len(self._state.dead)
        for (columns, counts), weight in query:
            idf = math.log1p((total - len(columns) + 0.5) / (len(columns) + 0.5))
            scores[columns] += weight * idf * (K1 + 1) * counts / (counts + self._damping[columns])
        return scores

    @cached_property
    def _damping(self) -> NDArray[Any]:
        lengths = np.concatenate([s.lengths for s in self._state.segments], dtype=np.float32)
        damping: NDArray[Any] = K1 * (1 - B + B * lengths / lengths[self._alive].mean())
        return damping
