"""Pseudo-relevance feedback: how like the very best passages each passage of a pool is."""

import numpy as np

from lsi.arrays import Positions, Scores, Sums, TermIds, numbered, sums_by
from lsi.search.scoring.pool import Pool

LEADERS = 5
_TELLING_TERMS = 30


class Feedback:
    """Learnt from the ``leaders`` of one pool, each as far as its ``votes``, which sum to one."""

    def __init__(self, pool: Pool, leaders: Positions, votes: Scores) -> None:
        self._direction = (votes @ pool.points.picked(leaders).directions()).astype(np.float32)
        self._terms, self._gains = _telling_terms(pool, leaders, votes)
        self._own_pool = pool
        self._own_bm25 = self._bm25(pool)

    def latent(self, pool: Pool) -> Scores:
        """By the cosine with the leaders."""
        return np.maximum(pool.points.cosines(self._direction), 0)

    def words(self, pool: Pool) -> Sums:
        """By BM25 for the leaders' most telling words, as a share of the best."""
        scores = self._own_bm25 if pool is self._own_pool else self._bm25(pool)
        return scores / (float(self._own_bm25.max()) or 1)

    def _bm25(self, pool: Pool) -> Sums:
        counts = pool.counts(pool.find(self._terms), len(self._terms))
        return pool.bm25(counts, self._gains)


def _telling_terms(pool: Pool, leaders: Positions, votes: Scores) -> tuple[TermIds, Sums]:
    """The terms whose share of the leaders, times their idf, is greatest; and that product."""
    places = pool.places_in(leaders)
    owners = pool.owners(places)
    lengths = np.bincount(owners, minlength=len(pool))
    vote_per_word = np.zeros(len(pool))
    vote_per_word[leaders] = votes / np.maximum(lengths[leaders], 1)
    terms, slots = numbered(pool.terms[places])
    gains = sums_by(slots, vote_per_word[owners]) * pool.view.postings.idf(terms)
    chosen = np.argsort(-gains, kind="stable")[:_TELLING_TERMS]
    return terms[chosen], gains[chosen]
