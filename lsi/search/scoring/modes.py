"""The three modes. Syntax and filters choose the candidates, and the mode orders them."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from lsi.arrays import Columns, Mask
from lsi.forking import cached_property
from lsi.records import Mode
from lsi.search.query.query import Query
from lsi.search.reader.view import View
from lsi.search.scoring.blend import Blend
from lsi.search.scoring.bm25 import Bm25
from lsi.search.scoring.cosine import Cosine, unit
from lsi.search.scoring.hybrid import Hybrid
from lsi.search.scoring.literal import literal_scores
from lsi.search.scoring.ranking import Parts, Ranking, Scope
from lsi.search.scoring.top import Estimates, best, both

# From a number of documents to the ranking of so many.
Ranker = Callable[[int], Ranking]


class Scorers:
    """The scorers of one commit. Each is made when it is first needed."""

    def __init__(self, view: View, blend: Blend) -> None:
        self._view = view
        self._blend = blend
        self._bm25 = Bm25(view)

    @cached_property
    def cosine(self) -> Cosine:
        return Cosine(self._view.state)

    @cached_property
    def _hybrid(self) -> Hybrid:
        return Hybrid(self._view, self._bm25, self._blend)

    def rankers(self, queries: Sequence[Query], mode: Mode, scope: Scope) -> list[Ranker]:
        if mode != "lsi":
            return [partial(self._rank_singly, query, mode, scope) for query in queries]
        cosines = self.cosine.scores([unit(query.vector) for query in queries])  # In one scan.
        return [
            partial(self._top, query, scores, partial(self._latent_parts, query), scope)
            for query, scores in zip(queries, cosines, strict=True)
        ]

    def _rank_singly(self, query: Query, mode: Mode, scope: Scope, count: int) -> Ranking:
        if query.is_literal and self._view.has_word_order:
            alive = self._view.state.alive
            allowed = alive if query.allowed is None else alive & query.allowed
            scores = literal_scores(self._view, self._bm25, query.stop_words, allowed)
            name = f"words:{' '.join(query.stop_words)}"
            return self._top(
                query, Estimates.known(scores), lambda at: {name: scores[at]}, scope, count
            )
        if mode == "hybrid" and query.counts:
            return self._hybrid.rank(query, count, self._allowed(query), scope)
        estimates = Estimates.known(self._bm25.of_passages(query.counts))
        return self._top(query, estimates, partial(self._word_parts, query), scope, count)

    def _top(
        self,
        query: Query,
        estimates: Estimates,
        parts: Callable[[Columns], Parts],
        scope: Scope,
        count: int,
    ) -> Ranking:
        allowed = both(self._allowed(query), scope.filtered)
        keys = self._view.state.keys
        if scope.by_passage:
            keys = np.arange(len(keys))
        columns, scores = best(estimates, keys, count, allowed, keep_zeros=query.keeps_zeros)
        return Ranking(columns, scores, unit(query.vector), parts)

    def _allowed(self, query: Query) -> Mask | None:
        state = self._view.state
        return both(query.allowed, state.alive if state.dead else None)

    def _latent_parts(self, query: Query, columns: Columns) -> Parts:
        length = np.linalg.norm(query.vector) or 1
        parts = query.vectors @ self.cosine.directions(columns).T / length
        names = (f"latent:{query.forms[term][0]}" for term in query.counts)
        return dict(zip(names, parts, strict=True))

    def _word_parts(self, query: Query, columns: Columns) -> Parts:
        return {
            f"bm25:{query.forms[term][0]}": self._bm25.of_passages({term: count})[columns]
            for term, count in query.counts.items()
        }
