"""The default ranking: a first pass over every passage, then a closer look at the best.

The second pass only adds to a score, so whatever it does not reach stays below what it does.
docs/ranking.md gives the formula, and what each part of it is worth.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from lsi.arrays import Columns, Mask, Scores
from lsi.search.query.query import Query
from lsi.search.reader.view import View
from lsi.search.scoring.blend import Blend
from lsi.search.scoring.bm25 import Bm25
from lsi.search.scoring.feedback import LEADERS, Feedback
from lsi.search.scoring.first_pass import FirstPass, LatentSide
from lsi.search.scoring.pool import Pool
from lsi.search.scoring.ranking import Parts, Ranking, Scope
from lsi.search.scoring.signals import SIGNALS, Sought
from lsi.search.scoring.top import NOTHING, best, best_of_each, both

# The second pass sees so many documents by their best passages, and so many passages of any.
_POOL_SIZE = 100


class Hybrid:
    def __init__(self, view: View, bm25: Bm25, blend: Blend) -> None:
        self._view = view
        self._bm25 = bm25
        self._blend = blend
        self._latent = LatentSide(view, blend)

    def rank(self, query: Query, count: int, allowed: Mask | None, scope: Scope) -> Ranking:
        """Feedback disregards the filter, so that filtering changes no document's score."""
        first = FirstPass(self._view, self._bm25, self._latent, self._blend, query, allowed)
        pool = self._pool(first, allowed)
        first_scores = first.scores(pool.columns, pool.points)
        parts = self._closer_look(pool, first, query)
        feedback = self._feedback(pool, _totals(first_scores, parts))
        if scope.filtered is not None:
            allowed = both(allowed, scope.filtered)
            pool = self._pool(first, allowed)
            first_scores = first.scores(pool.columns, pool.points)
            parts = self._closer_look(pool, first, query)
        if feedback:
            parts["feedback"] = self._likeness(pool, first, feedback)

        totals = _totals(first_scores, parts)
        if scope.by_passage:
            columns, scores = self._best_passages(pool, totals, first, count, allowed)
        else:
            columns, scores = self._best_documents(pool, totals, first, count, allowed, query)
        return Ranking(columns, scores, first.direction, partial(_explained, first, pool, parts))

    def _best_passages(
        self, pool: Pool, totals: Scores, first: FirstPass, count: int, allowed: Mask | None
    ) -> tuple[Columns, Scores]:
        """The pool also has weak passages, for their documents' sake, which others may beat."""
        outside = np.ones(self._view.state.columns, bool)
        outside[pool.columns] = False
        others, scores = best(
            first.estimates, np.arange(len(outside)), count, both(allowed, outside)
        )
        columns, scores = np.append(pool.columns, others), np.append(totals, scores)
        leaders = best_of_each(scores, columns, count)
        return columns[leaders], scores[leaders]

    def _best_documents(
        self,
        pool: Pool,
        totals: Scores,
        first: FirstPass,
        count: int,
        allowed: Mask | None,
        query: Query,
    ) -> tuple[Columns, Scores]:
        keys = self._view.state.keys
        leaders = best_of_each(totals, keys[pool.columns], count)
        columns, scores = pool.columns[leaders], totals[leaders]
        if len(columns) < count:
            others = both(allowed, ~self._view.documents_of(columns))
            missing, keeps_zeros = count - len(columns), query.keeps_zeros
            more, lower = best(first.estimates, keys, missing, others, keep_zeros=keeps_zeros)
            columns, scores = np.append(columns, more), np.append(scores, lower)
        return columns, scores

    def _pool(self, first: FirstPass, allowed: Mask | None) -> Pool:
        view = self._view
        columns, _ = best(first.estimates, view.state.keys, _POOL_SIZE, allowed)
        if view.is_split:  # Its order of words may yet make another passage a document's best.
            among = view.documents_of(columns)
            passages, _ = best(first.estimates, np.arange(len(among)), _POOL_SIZE, among)
            columns = np.concatenate([columns, passages])
        return Pool(view, self._bm25, self._latent.cosine, columns)

    def _closer_look(self, pool: Pool, first: FirstPass, query: Query) -> Parts:
        found = pool.find(list(query.counts))
        sought = Sought(query, found, first.shares, first.top_bm25)
        weights = {signal: getattr(self._blend, signal.__name__) for signal in SIGNALS}
        return {
            signal.__name__: (1 - first.trust) * weight * signal(pool, sought)
            for signal, weight in weights.items()
        }

    def _feedback(self, pool: Pool, totals: Scores) -> Feedback | None:
        """A leader's vote falls steeply with its score, so that a clear winner speaks alone."""
        leaders = best_of_each(totals, self._view.state.keys[pool.columns], LEADERS)
        if not len(leaders):
            return None
        votes = (totals[leaders] / totals[leaders[0]]) ** self._blend.feedback_sharpness
        return Feedback(pool, leaders, votes / votes.sum())

    def _likeness(self, pool: Pool, first: FirstPass, feedback: Feedback) -> Scores:
        blend, trust = self._blend, first.trust
        likeness: Scores = (1 - trust) * blend.word_feedback * feedback.words(pool)
        likeness += trust * blend.latent_feedback * feedback.latent(pool)
        return likeness


def _totals(scores: Scores, parts: Parts) -> Scores:
    """A passage that the first pass found nothing in gets nothing from the second."""
    return np.where(scores > NOTHING, sum(parts.values(), scores), 0).astype(np.float32)


def _explained(first: FirstPass, pool: Pool, parts: Parts, columns: Columns) -> Parts:
    def second_pass() -> Iterator[tuple[str, Scores]]:
        was_seen = np.isin(columns, pool.columns)
        places = pool.columns.searchsorted(columns[was_seen])
        for name, values in parts.items():
            spread = np.zeros(len(columns))
            spread[was_seen] = values[places]
            yield name, spread

    return {**dict(first.parts(columns)), **dict(second_pass())}
