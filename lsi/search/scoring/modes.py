"""The three modes. Syntax and filters choose the candidates, and the mode orders them."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from lsi.arrays import Columns, Keys, Mask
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
from lsi.search.scoring.shortlist import Shortlist
from lsi.search.scoring.top import Estimates, best, both

# From a number of documents to the ranking of so many.
Ranker = Callable[[int], Ranking]

_WORTH_SHARING = 2  # Queries, for one scan.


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

    def ranker(self, query: Query, mode: Mode, scope: Scope) -> Ranker:
        if mode != "lsi":
            return partial(self._by_words, query, mode, scope)
        cosines = self.cosine.scores(unit(query.vector))
        return partial(self._top, query, cosines, partial(self._latent_parts, query), scope)

    def rankers(
        self, queries: Sequence[Query], mode: Mode, scope: Scope, depth: int
    ) -> Iterator[Ranker]:
        """In ``lsi`` mode they share a scan, for about the ``depth`` best columns of each."""
        shortlists = self._shortlists(queries, scope, depth) if mode == "lsi" else {}
        for number, query in enumerate(queries):
            if number in shortlists:
                yield partial(self._from_shortlist, query, shortlists[number], scope)
            else:
                yield self.ranker(query, mode, scope)

    def _shortlists(
        self, queries: Sequence[Query], scope: Scope, depth: int
    ) -> dict[int, Shortlist]:
        """By the query's number. One whose syntax narrows the candidates has none."""
        sharing = [
            number
            for number, query in enumerate(queries)
            if query.allowed is None and query.vector.any()
        ]
        if len(sharing) < _WORTH_SHARING:
            return {}
        directions = np.array([unit(queries[number].vector) for number in sharing])
        alive = self._view.state.alive
        allowed = alive if scope.filtered is None else alive & scope.filtered
        return dict(zip(sharing, self.cosine.shortlists(directions, allowed, depth), strict=True))

    def _from_shortlist(
        self, query: Query, shortlist: Shortlist, scope: Scope, count: int
    ) -> Ranking:
        direction = unit(query.vector)
        exact = partial(self.cosine.of, direction)
        if found := shortlist.best(exact, self._keys(scope), count, keep_zeros=query.keeps_zeros):
            return Ranking(*found, direction, partial(self._latent_parts, query))
        return self.ranker(query, "lsi", scope)(count)

    def _by_words(self, query: Query, mode: Mode, scope: Scope, count: int) -> Ranking:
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
        keys = self._keys(scope)
        columns, scores = best(estimates, keys, count, allowed, keep_zeros=query.keeps_zeros)
        return Ranking(columns, scores, unit(query.vector), parts)

    def _keys(self, scope: Scope) -> Keys:
        keys = self._view.state.keys
        return np.arange(len(keys)) if scope.by_passage else keys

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
