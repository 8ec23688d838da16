"""The best passages of the first pass, with their words, for the signals that read those."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lsi.arrays import Columns, Positions, Spellings, Sums, TermIds, Weights, distinct
from lsi.search.reader.view import View
from lsi.search.scoring.bm25 import Bm25, saturated
from lsi.storage.word_order import NO_TERM


class Occurrences(NamedTuple):
    """Where some terms stand among the pool's words."""

    places: Positions
    slots: Positions  # The term at each place, by its position among those that were asked for.


class Pool:
    """``columns`` ascend, and include the first passage of each of their documents."""

    def __init__(self, view: View, bm25: Bm25, columns: Columns) -> None:
        self.view = view
        self.columns = distinct(np.append(columns, view.documents.first_columns(columns)))
        # For each passage, the place in the pool of its document's first.
        self.firsts = self.columns.searchsorted(view.documents.first_columns(self.columns))
        self.damping: Weights = bm25.damping[self.columns]
        # Stop words are left out, but still count in the positions of the others.
        words = self._words = view.texts.words(self.columns)
        self.positions = np.flatnonzero(words.terms != NO_TERM)
        self.terms: TermIds = words.terms.take(self.positions)
        starts = self.positions.searchsorted(words.starts)
        sizes = np.diff(starts)
        self.ranks = np.arange(len(self.terms)) - starts[:-1].repeat(sizes)  # Within their text.
        self.kinds = words.kinds.repeat(sizes)
        self.owners = self.columns.searchsorted(words.columns).repeat(sizes)

    def __len__(self) -> int:
        return len(self.columns)

    def find(self, terms: Sequence[int] | TermIds) -> Occurrences:
        slot_of = np.zeros(self.view.state.terms, np.min_scalar_type(len(terms)))
        slot_of[np.asarray(terms, np.intp)] = np.arange(1, len(terms) + 1)
        slots = slot_of.take(self.terms)
        places = np.flatnonzero(slots != 0)
        return Occurrences(places, slots[places].astype(np.intp) - 1)

    def spellings(self, found: Occurrences) -> Spellings:
        return self._words.spellings(self.positions[found.places])

    def counts(self, found: Occurrences, slots: int, weights: Sums | None = None) -> Weights:
        """Passages x slots."""
        cells = self.owners[found.places] * slots + found.slots
        counts = np.bincount(cells, weights, len(self) * slots)
        return counts.reshape(len(self), slots).astype(np.float32)

    def bm25(self, counts: Weights, gains: Sums) -> Sums:
        # Unlike BLAS, einsum gives a row the same bits whichever rows come with it.
        scores: Sums = np.einsum("ij,j->i", saturated(counts, self.damping[:, None]), gains)
        return scores

    def share(self, found: Occurrences, shares: Sums) -> Sums:
        """For each passage, the sum of the ``shares`` of the terms that are found in it."""
        held: Sums = np.einsum("ij,j->i", self.counts(found, len(shares)) > 0, shares)
        return held
