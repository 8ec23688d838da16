"""Searching one commit: text to a query, the query to a ranking, and the ranking to hits."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from lsi.arrays import Mask
from lsi.records import Hits, Mode, Term, Where
from lsi.search.explore import keys_of, related_terms
from lsi.search.hits import remarks
from lsi.search.hits.assembly import Found, make_hits
from lsi.search.hits.copies import CopyFinder
from lsi.search.query.filters import conditions, doubts, matching
from lsi.search.query.query import Query, highlighted, read_query
from lsi.search.reader.view import View
from lsi.search.scoring.blend import Blend
from lsi.search.scoring.cosine import unit
from lsi.search.scoring.modes import Ranker, Scorers
from lsi.search.scoring.ranking import Ranking
from lsi.search.scoring.top import best, both
from lsi.text.words import valid

# The scores that a batch of queries may hold at once, and the most queries in one.
_BATCH_SCORES, _BATCH_QUERIES = 1 << 24, 128
# Copies are looked for among at least so many of the best documents.
_COLLAPSE_DEPTH = 100
# Related terms are sought first in the passages of so many hits.
_TELLING_HITS = 30


@dataclass(frozen=True)
class Request:
    """All that is asked of a search, but for its text."""

    page: slice
    mode: Mode = "hybrid"
    where: Where | None = None
    plain: bool = False
    explain: bool = False
    suggest: bool = False
    collapse: bool = False


class Searcher:
    def __init__(self, view: View, blend: Blend | None = None) -> None:
        self.view = view
        self.scorers = Scorers(view, blend or Blend())
        self._copies = CopyFinder(view)

    def search(self, texts: Sequence[str], request: Request) -> list[Hits]:
        view, mode = self.view, request.mode
        filtered, filter_notes = self._filter(request.where)
        results = []
        for text, query, ranker in self._rankers(texts, request, filtered):
            # Before scoring, since a commit that lands meanwhile would outdate the vocabulary.
            wants_suggestion = request.suggest and query.unknown
            suggestion = remarks.suggestion(view, text, query) if wants_suggestion else None
            ranking, duplicates = self._requested(ranker, request)
            cosines = ranking.scores
            if mode != "lsi":
                cosines = self.scorers.cosine.of(unit(query.vector), ranking.columns)
            found = Found(ranking, cosines, duplicates)
            hits = make_hits(view, found, highlighted(view, query), request.explain)
            notes = [*filter_notes, *remarks.on_words(view, query, mode, bool(hits))]
            notes += [] if request.plain else remarks.on_syntax(text)
            results.append(Hits(hits, remarks.ignored(query, bool(hits), mode), suggestion, notes))
        return results

    def rank(self, texts: Sequence[str], request: Request) -> list[list[tuple[str, float]]]:
        filtered, _ = self._filter(request.where)
        results = []
        for _, _, ranker in self._rankers(texts, request, filtered):
            ranking, _ = self._requested(ranker, request)
            results.append(list(zip(self._ids(ranking), ranking.scores.tolist(), strict=True)))
        return results

    def similar(self, id_: str, limit: int, where: Where | None) -> Hits:
        view, cosine = self.view, self.scorers.cosine
        filtered, notes = self._filter(where)
        own = view.mask(keys_of(view, [id_]))
        direction = unit(cosine.directions(np.flatnonzero(own)).sum(axis=0))
        [estimates] = cosine.scores([direction])
        allowed = both(view.state.alive & ~own, filtered)
        columns, cosines = best(estimates, view.state.keys, limit, allowed)
        found = Found(Ranking(columns, cosines, direction), cosines, [()] * len(columns))
        return Hits(make_hits(view, found, {}), notes=notes)

    def terms(self, text: str, limit: int) -> list[Term]:
        query = read_query(self.view, text, plain=True)
        [ranker] = self.scorers.rankers([query], "hybrid", None)
        best_hits, _ = self._requested(ranker, Request(slice(0, _TELLING_HITS), collapse=True))
        return related_terms(self.view, query, best_hits.columns, limit)

    def _rankers(
        self, texts: Sequence[str], request: Request, filtered: Mask | None
    ) -> Iterator[tuple[str, Query, Ranker]]:
        size = max(1, min(_BATCH_QUERIES, _BATCH_SCORES // (self.view.state.columns + 1)))
        for start in range(0, len(texts), size):
            batch = [valid(text) for text in texts[start : start + size]]
            queries = [read_query(self.view, text, request.plain) for text in batch]
            rankers = self.scorers.rankers(queries, request.mode, filtered)
            yield from zip(batch, queries, rankers, strict=True)

    def _requested(self, ranker: Ranker, request: Request) -> tuple[Ranking, list[tuple[str, ...]]]:
        """The documents that were asked for, each with the ids of the copies that it stands for."""
        page = request.page
        if not request.collapse:
            ranking = ranker(page.stop).picked(page)
            return ranking, [()] * len(ranking.columns)
        depth = max(_COLLAPSE_DEPTH, 2 * page.stop)
        while True:
            ranking = ranker(depth)
            groups = self._copies.groups(ranking.columns, page.stop)
            if len(groups) == page.stop or len(ranking.columns) < depth:
                break
            depth *= 4
        ids = self._ids(ranking)
        duplicates = [tuple(ids[place] for place in group.copies) for group in groups[page]]
        leaders = np.array([group.leader for group in groups[page]], np.intp)
        return ranking.picked(leaders), duplicates

    def _ids(self, ranking: Ranking) -> list[str]:
        keys = self.view.state.keys[ranking.columns].tolist()
        ids = self.view.catalog.ids(keys)
        return [ids[key] for key in keys]

    def _filter(self, where: Where | None) -> tuple[Mask | None, list[str]]:
        """The columns that meet every condition, and any doubts about those."""
        mask = None
        notes: list[str] = []
        for condition in conditions(where):
            met = self.view.mask(matching(self.view.metadata, condition))
            mask = both(mask, ~met if condition.relation == "!=" else met)
            notes += doubts(self.view.metadata, condition)
        return mask, list(dict.fromkeys(notes))
