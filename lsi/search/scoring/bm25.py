"""Okapi BM25."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from lsi.arrays import Scores, Sums
from lsi.search.reader.view import View


class Bm25:
    """Until the next update, a removed document still counts in the collection's statistics."""

    def __init__(self, view: View, k1: float = 1.2, b: float = 0.6) -> None:
        self._state = view.state
        self._postings = view.postings
        self._k1 = k1
        self._b = b

    def idf(self, terms: list[int]) -> Sums:
        idf: Sums = np.log((self._state.columns + 1) / (self._postings.frequencies[terms] + 0.5))
        return idf

    def scores(self, query: Mapping[int, float]) -> Scores:
        """Every column's score, for terms with the given weights."""
        scores = np.zeros(self._state.columns, np.float32)
        terms = list(query)
        if not terms:
            return scores
        gains = (self.idf(terms) * list(query.values()) * (self._k1 + 1)).astype(np.float32)
        for entries in self._postings.entries(terms):
            own = scores[entries.segment]
            parts = entries.counts.astype(np.float32)
            parts /= parts + self._damping[entries.segment].take(entries.columns)
            parts *= gains.repeat(entries.sizes)
            own[:] = np.bincount(entries.columns, parts, len(own))
        return scores

    @cached_property
    def _damping(self) -> Scores:
        lengths = np.concatenate([s.lengths for s in self._state.segments], dtype=np.float32)
        damping: Scores = self._k1 * (1 - self._b + self._b * lengths / (lengths.mean() or 1))
        return damping
