"""Okapi BM25, of passages and of whole documents."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from lsi.arrays import Scores, Sums, Weights
from lsi.search.reader.postings import Entries, idf
from lsi.search.reader.view import View

K1, B = 1.2, 0.6


class Bm25:
    def __init__(self, view: View) -> None:
        self._view = view

    def scores(self, query: Mapping[int, float]) -> Scores:
        """Every column's score, for terms with the given weights."""
        terms = list(query)
        gains = self._view.postings.idf(terms) * list(query.values())
        return self.of_passages(self._view.postings.of_passages(terms), gains)

    def of_passages(self, entries: Entries, gains: Sums) -> Scores:
        """``gains`` is each term's weight times its idf."""
        return _summed(entries, gains, self.damping)

    def of_documents(self, entries: Entries, weights: Sums) -> Scores:
        """For every column, the score of its document as one text."""
        documents = self._view.documents
        owners = documents.numbers[entries.owners]
        is_first = np.ones(len(owners), bool)
        is_first[1:] = (np.diff(owners) != 0) | (np.diff(entries.slots) != 0)
        firsts = np.flatnonzero(is_first)
        counts = np.add.reduceat(entries.counts, firsts) if len(firsts) else entries.counts
        merged = Entries(entries.slots[firsts], owners[firsts], counts)
        frequencies = np.bincount(merged.slots, minlength=len(weights))
        gains = weights * idf(frequencies, len(documents.starts))
        return _summed(merged, gains, self._document_damping)[documents.numbers]

    @cached_property
    def damping(self) -> Weights:
        """For each column, the count at which a term earns half of what it can."""
        return _damping(self._view.lengths)

    @cached_property
    def _document_damping(self) -> Weights:
        return _damping(np.add.reduceat(self._view.lengths, self._view.documents.starts))


def saturated(counts: Weights, damping: Weights) -> Weights:
    """What a count earns: about one for a single occurrence, and never more than ``K1 + 1``."""
    earned: Weights = counts * np.float32(K1 + 1) / (counts + damping)
    return earned


def _summed(entries: Entries, gains: Sums, damping: Weights) -> Scores:
    parts = saturated(entries.counts, damping.take(entries.owners))
    parts *= gains.astype(np.float32).take(entries.slots)
    return np.bincount(entries.owners, parts, len(damping)).astype(np.float32)


def _damping(lengths: Weights) -> Weights:
    mean = lengths.mean() if lengths.any() else 1
    return (K1 * (1 - B + B * lengths / mean)).astype(np.float32)
