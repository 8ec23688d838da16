"""Okapi BM25, of passages and of whole documents."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lsi.arrays import Positions, Scores, Weights
from lsi.forking import cached_property
from lsi.search.reader.postings import Entries, idf
from lsi.search.reader.view import View

K1, B = 1.2, 0.6

# Queries repeat the common words, whose postings are the long ones. So this many impacts are kept
# for each text, which is about half of all that there are.
_KEPT_PER_TEXT = 40


class Bm25:
    """A query is its terms, each with its weight."""

    def __init__(self, view: View) -> None:
        self._view = view

    def of_passages(self, query: Mapping[int, float]) -> Scores:
        """Every column's score."""
        return self._passages.scores(query)

    def of_documents(self, query: Mapping[int, float]) -> Scores:
        """For every column, the score of its document as one text."""
        return self._documents.scores(query)[self._view.documents.numbers]

    @property
    def damping(self) -> Weights:
        """For each column, the count at which a term earns half of what it can."""
        return self._passages.damping

    @cached_property
    def _passages(self) -> "_Texts":
        return _Texts(self._view.lengths, self._view.postings.of_passages)

    @cached_property
    def _documents(self) -> "_Texts":
        lengths = np.add.reduceat(self._view.lengths, self._view.documents.starts)
        return _Texts(lengths, self._postings_of_documents)

    def _postings_of_documents(self, terms: Sequence[int]) -> Entries:
        entries = self._view.postings.of_passages(terms)
        owners = self._view.documents.numbers[entries.owners]
        is_first = np.diff(owners, prepend=-1) != 0
        is_first[entries.starts[entries.starts < len(owners)]] = True
        firsts = np.flatnonzero(is_first)
        counts = np.add.reduceat(entries.counts, firsts) if len(firsts) else entries.counts
        return Entries(firsts.searchsorted(entries.starts), owners[firsts], counts)


def saturated(counts: Weights, damping: Weights) -> Weights:
    """What a count earns: about one for a single occurrence, and never more than ``K1 + 1``."""
    earned: Weights = counts * np.float32(K1 + 1) / (counts + damping)
    return earned


class _Impacts(NamedTuple):
    """The texts that hold one term, and what it adds to the score of each."""

    owners: Positions
    values: Weights


class _Texts:
    """The passages, or else the documents."""

    def __init__(self, lengths: Weights, postings: Callable[[Sequence[int]], Entries]) -> None:
        mean = lengths.mean() if lengths.any() else 1
        self.damping: Weights = (K1 * (1 - B + B * lengths / mean)).astype(np.float32)
        self._postings = postings
        self._kept: dict[int, _Impacts] = {}
        self._kept_size = 0

    def scores(self, query: Mapping[int, float]) -> Scores:
        if self._kept_size > _KEPT_PER_TEXT * len(self.damping):
            self._kept, self._kept_size = {}, 0
        kept = self._kept  # Another thread may start a new one meanwhile.
        if new := [term for term in query if term not in kept]:
            kept.update(zip(new, self._impacts(new), strict=True))
            self._kept_size += sum(len(kept[term].owners) for term in new)
        scores = np.zeros(len(self.damping), np.float32)
        for term, weight in query.items():
            owners, values = kept[term]
            np.add.at(scores, owners, values if weight == 1 else values * np.float32(weight))
        return scores

    def _impacts(self, terms: list[int]) -> Iterator[_Impacts]:
        starts, owners, counts = self._postings(terms)
        frequencies = starts[1:] - starts[:-1]
        values = saturated(counts, self.damping.take(owners))
        values *= idf(frequencies, len(self.damping)).astype(np.float32).repeat(frequencies)
        owners = owners.astype(np.int32)
        return (_Impacts(owners[a:b], values[a:b]) for a, b in pairwise(starts.tolist()))
