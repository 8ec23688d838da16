"""Searching one commit: text to a query, the query to a ranking, and the ranking to hits."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from lsi.arrays import Keys, Mask, distinct
from lsi.errors import InputError
from lsi.records import Documents, Hits, Mode, Term, Where
from lsi.search.explore import keys_of, related_terms
from lsi.search.hits import remarks
from lsi.search.hits.assembly import Found, make_hits
from lsi.search.hits.copies import CopyFinder, Group
from lsi.search.query.query import Query, highlighted, read_query
from lsi.search.query.selection import Place, Selection, select, sorted_places, with_its_words
from lsi.search.reader.view import View
from lsi.search.scoring.blend import Blend
from lsi.search.scoring.cosine import unit
from lsi.search.scoring.modes import Ranker, Scorers
from lsi.search.scoring.ranking import Ranking, Scope
from lsi.search.scoring.shortlist import expected_length
from lsi.search.scoring.top import best, both
from lsi.text.words import valid

# The scores that a batch of queries may hold at once, and the most queries in one.
_BATCH_SCORES, _BATCH_QUERIES = 1 << 21, 128
# A batch expects up to so many passages of each hit to score as well as its last hit does.
_PASSAGES_PER_HIT = 8
# Several queries share a read of their documents, if those cannot hold more passages than this.
_PASSAGES_AT_ONCE = 160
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
    under: Sequence[Place] = ()
    period: str = ""
    sort: str | None = None
    by_passage: bool = False

    @property
    def first_depth(self) -> int:
        """How many documents are ranked. More follow if too many of them are copies."""
        stop: int = self.page.stop
        return max(_COLLAPSE_DEPTH, 2 * stop) if self.collapse else stop


class _Asked(NamedTuple):
    """One text, ready to be ranked."""

    text: str
    query: Query
    ranker: Ranker
    sort_notes: list[str]


class Searcher:
    def __init__(self, view: View, blend: Blend | None = None) -> None:
        self.view = view
        self.scorers = Scorers(view, blend or Blend())
        self._copies = CopyFinder(view)

    def search(self, texts: Sequence[str], request: Request) -> list[Hits]:
        selection = self._filter(request.where, request.under, request.period)
        asked = self._asked(texts, request, selection.mask)
        together = self._together(request.page) if len(texts) > 1 else 1
        results: list[Hits] = []
        while some := list(islice(asked, together)):
            # Before scoring, since a commit that lands meanwhile would outdate the vocabulary.
            suggestions = [self._suggestion(each, request) for each in some]
            pages = [self._found(each, request) for each in some]
            all_hits = make_hits(self.view, pages, request.explain)
            for each, hits, suggestion in zip(some, all_hits, suggestions, strict=True):
                ignored = remarks.ignored(each.query, bool(hits), request.mode)
                notes = [*selection.notes, *self._notes(each, request, bool(hits))]
                results.append(Hits(hits, ignored, suggestion, notes))
        return results

    def rank(self, texts: Sequence[str], request: Request) -> list[list[tuple[str, float]]]:
        selection = self._filter(request.where, request.under, request.period)
        results = []
        for asked in self._asked(texts, request, selection.mask):
            ranking, _ = self._requested(asked.ranker, request)
            results.append(list(zip(self._ids(ranking), ranking.scores.tolist(), strict=True)))
        return results

    def similar(self, id_: str, limit: int, where: Where | None, collapse: bool) -> Hits:
        view, cosine = self.view, self.scorers.cosine
        selection = self._filter(where)
        own = view.mask(keys_of(view, [id_]))
        direction = unit(cosine.directions(np.flatnonzero(own)).sum(axis=0))
        estimates = cosine.scores(direction)
        allowed = both(view.state.alive & ~own, selection.mask)

        def ranker(count: int) -> Ranking:
            """The document itself comes first, so that collapsing takes its own copies too."""
            columns, cosines = best(estimates, view.state.keys, count - 1, allowed)
            columns, cosines = np.insert(columns, 0, own.argmax()), np.insert(cosines, 0, 1)
            return Ranking(columns, cosines, direction)

        request = Request(slice(1, limit + 1), collapse=collapse)
        ranking, duplicates = self._requested(ranker, request)
        [hits] = make_hits(view, [Found(ranking, ranking.scores, duplicates, forms={})])
        return Hits(hits, notes=selection.notes)

    def terms(self, text: str, limit: int) -> list[Term]:
        query = read_query(self.view, text, plain=True)
        ranker = self.scorers.ranker(query, "hybrid", Scope())
        best_hits, _ = self._requested(ranker, Request(slice(0, _TELLING_HITS), collapse=True))
        return related_terms(self.view, query, best_hits.columns, limit)

    def documents(
        self, where: Where | None, under: Sequence[Place], sort: str | None, limit: int | None
    ) -> Documents:
        selection = self._filter(where, under)
        keys = self._keys(selection)
        if sort:
            keys = keys[sorted_places(self.view, keys, sort)]
        records = self.view.catalog.records(keys[:limit].tolist())
        return Documents((record.document() for record in records), selection.notes)

    def ids_to_remove(self, where: Where) -> tuple[list[str], list[str]]:
        """With any notes on the filter, which must be beyond doubt."""
        selection = self._filter(where)
        if selection.mask is None:
            raise InputError("an empty filter would remove everything: give it a condition")
        keys = self._keys(selection).tolist()
        for doubt in selection.doubts:
            if keys and doubt.may_find_too_many:
                raise InputError(f"nothing was removed, as {doubt.text}")
        return list(self.view.catalog.ids(keys).values()), selection.notes

    def _keys(self, selection: Selection) -> Keys:
        """Oldest first."""
        state = self.view.state
        return distinct(state.keys[both(state.alive, selection.mask)])

    def _asked(
        self, texts: Sequence[str], request: Request, filtered: Mask | None
    ) -> Iterator[_Asked]:
        scope = Scope(filtered, request.by_passage)
        depth = request.first_depth * min(self.view.most_passages, _PASSAGES_PER_HIT)
        held = min(expected_length(depth), self.view.state.columns + 1)
        size = max(1, min(_BATCH_QUERIES, _BATCH_SCORES // held))
        for start in range(0, len(texts), size):
            batch = [valid(text) for text in texts[start : start + size]]
            queries = [read_query(self.view, text, request.plain) for text in batch]
            ranked, notes = zip(*(self._narrowed(query, request) for query in queries), strict=True)
            rankers = self.scorers.rankers(ranked, request.mode, scope, depth)
            if request.sort:
                rankers = (partial(self._sorted, ranker, request.sort) for ranker in rankers)
            yield from map(_Asked, batch, queries, rankers, notes)

    def _together(self, page: slice) -> int:
        """How many queries make their hits at once. Each hit's document is read whole."""
        passages: int = page.stop * self.view.most_passages
        return max(1, _PASSAGES_AT_ONCE // max(passages, 1))

    def _suggestion(self, asked: _Asked, request: Request) -> str | None:
        is_wanted = request.suggest and asked.query.unknown
        return remarks.suggestion(self.view, asked.text, asked.query) if is_wanted else None

    def _found(self, asked: _Asked, request: Request) -> Found:
        ranking, duplicates = self._requested(asked.ranker, request)
        cosines = ranking.scores
        if request.mode != "lsi":
            cosines = self.scorers.cosine.of(unit(asked.query.vector), ranking.columns)
        return Found(ranking, cosines, duplicates, highlighted(self.view, asked.query))

    def _notes(self, asked: _Asked, request: Request, found_any: bool) -> Iterator[str]:
        yield from asked.sort_notes
        yield from remarks.on_words(self.view, asked.query, request.mode, found_any)
        if not request.plain:
            yield from remarks.on_syntax(asked.text)

    def _narrowed(self, query: Query, request: Request) -> tuple[Query, list[str]]:
        """The query with only the candidates that make sense for the request, and any notes."""
        notes: list[str] = []
        if request.sort:
            allowed, notes = with_its_words(self.view, query)
            query = replace(
                query, allowed=allowed, keeps_zeros=query.keeps_zeros or bool(query.counts)
            )
        if request.by_passage and (query.counts or query.is_literal):
            query = replace(query, keeps_zeros=False)  # Its document matches, but it may not.
        return query, notes

    def _sorted(self, ranker: Ranker, sort: str, count: int) -> Ranking:
        """Equals stay in the order of their scores."""
        ranking = ranker(self.view.state.columns or 1)
        keys = self.view.state.keys[ranking.columns]
        return ranking.picked(sorted_places(self.view, keys, sort)[:count])

    def _requested(self, ranker: Ranker, request: Request) -> tuple[Ranking, list[tuple[str, ...]]]:
        """The documents that were asked for, each with the ids of the copies that it stands for."""
        page, depth = request.page, request.first_depth
        if not request.collapse:
            ranking = ranker(depth).picked(page)
            return ranking, [()] * len(ranking.columns)
        while True:
            ranking = ranker(depth)
            groups = self._without_copies(ranking, page.stop)
            if len(groups) >= page.stop or len(ranking.columns) < depth:
                break
            depth *= 4
        ids = self._ids(ranking)
        duplicates = [tuple(ids[place] for place in group.copies) for group in groups[page]]
        leaders = np.array([group.leader for group in groups[page]], np.intp)
        return ranking.picked(leaders), duplicates

    def _without_copies(self, ranking: Ranking, count: int) -> list[Group]:
        """The places of the first ``count`` documents that copy no better one.

        In a ranking of passages a document may have several, and is judged at its best.
        """
        keys = self.view.state.keys[ranking.columns].tolist()
        best_places: dict[int, int] = {}
        for place, key in enumerate(keys):
            best_places.setdefault(key, place)
        places = list(best_places.values())
        copies = {
            keys[places[group.leader]]: [places[copy] for copy in group.copies]
            for group in self._copies.groups(ranking.columns[places], count)
        }
        return [Group(place, copies[key]) for place, key in enumerate(keys) if key in copies]

    def _ids(self, ranking: Ranking) -> list[str]:
        keys = self.view.state.keys[ranking.columns].tolist()
        ids = self.view.catalog.ids(keys)
        return [ids[key] for key in keys]

    def _filter(
        self, where: Where | None, under: Sequence[Place] = (), period: str = ""
    ) -> Selection:
        return select(self.view, where, under, period)
