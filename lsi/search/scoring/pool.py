"""The best passages of the first pass, with their words, for the signals that read those."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lsi.arrays import (
    Bytes,
    Columns,
    Positions,
    Spellings,
    Sums,
    TermIds,
    Weights,
    concatenated_ranges,
    distinct,
)
from lsi.search.reader.view import View
from lsi.search.scoring.bm25 import Bm25, saturated
from lsi.search.scoring.cosine import Cosine
from lsi.storage.word_order import NO_TERM


class Occurrences(NamedTuple):
    """Where some terms stand among the pool's words."""

    places: Positions
    slots: Positions  # The term at each place, by its position among those that were asked for.


class Pool:
    """``columns`` ascend, and include the first passage of each of their documents."""

    def __init__(self, view: View, bm25: Bm25, cosine: Cosine, columns: Columns) -> None:
        self.view = view
        self.columns = distinct(np.concatenate([columns, view.documents.first_columns(columns)]))
        # For each passage, the place in the pool of its document's first.
        self.firsts = self.columns.searchsorted(view.documents.first_columns(self.columns))
        self.points = cosine.points(self.columns)
        self.damping: Weights = bm25.damping[self.columns]
        # Stop words are left out, but still count in the positions of the others.
        words = self._words = view.texts.words(self.columns)
        self.positions = (words.terms != NO_TERM).nonzero()[0]
        self.terms: TermIds = words.terms.take(self.positions)
        self._starts = self.positions.searchsorted(words.starts)
        self._texts = np.arange(len(words.columns)).repeat(self._starts[1:] - self._starts[:-1])
        self._owners = self.columns.searchsorted(words.columns)  # Of each text.

    def __len__(self) -> int:
        return len(self.columns)

    def owners(self, places: Positions) -> Positions:
        """The passage of the word at each place."""
        return self._owners[self._texts[places]]

    def kinds(self, places: Positions) -> Bytes:
        """The kind of text that each place is in."""
        return self._words.kinds[self._texts[places]]

    def ranks(self, places: Positions) -> Positions:
        """How many words come before each place in its text."""
        ranks: Positions = places - self._starts[self._texts[places]]
        return ranks

    def places_in(self, passages: Positions) -> Positions:
        """The places of all the words of these passages."""
        is_wanted = np.zeros(len(self), bool)
        is_wanted[passages] = True
        texts = is_wanted[self._owners].nonzero()[0]
        return concatenated_ranges(self._starts[texts], self._starts[texts + 1])

    def find(self, terms: Sequence[int] | TermIds) -> Occurrences:
        slot_of = np.zeros(self.view.state.terms, np.min_scalar_type(len(terms)))
        slot_of[np.asarray(terms, np.intp)] = np.arange(1, len(terms) + 1)
        slots = slot_of.take(self.terms)
        places = (slots != 0).nonzero()[0]
        return Occurrences(places, slots[places].astype(np.intp) - 1)

    def spellings(self, found: Occurrences) -> Spellings:
        return self._words.spellings(self.positions[found.places])

    def counts(self, found: Occurrences, slots: int, weights: Sums | None = None) -> Weights:
        """Passages x slots."""
        cells = self.owners(found.places) * slots + found.slots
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
