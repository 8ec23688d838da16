"""Searching one commit."""

from collections.abc import Iterator, Sequence

import numpy as np

from lsi.arrays import Mask
from lsi.records import Hit, Hits, Mode, Where
from lsi.search.explore import keys_of
from lsi.search.hits.assembly import make_hits
from lsi.search.query.filters import conditions, doubt, matching
from lsi.search.query.query import Query, read_query, suggestion
from lsi.search.reader.view import View
from lsi.search.scoring.cosine import unit
from lsi.search.scoring.hybrid import Blend
from lsi.search.scoring.modes import Ranking, Scorers, both, rank
from lsi.search.scoring.top import best

# The scores that a batch of queries may hold at once.
_BATCH_SCORES = 1 << 24


class Searcher:
    def __init__(self, view: View, blend: Blend | None = None) -> None:
        self.view = view
        self.scorers = Scorers(view, blend or Blend())

    def search(
        self,
        texts: Sequence[str],
        page: slice,
        mode: Mode,
        where: Where | None,
        *,
        plain: bool,
        explain: bool,
        suggest: bool,
    ) -> list[Hits]:
        view, results = self.view, []
        filtered, notes = self._filter(where)
        for text, query, ranking in self._ranked(texts, page, mode, filtered, plain):
            corrected = suggestion(view, text, query.ignored) if suggest and query.ignored else None
            hits = make_hits(view, ranking, query.forms, explain)
            results.append(
                Hits(hits, query.ignored, corrected, [*notes, *_remarks(query, mode, hits)])
            )
        return results

    def rank(
        self, texts: Sequence[str], page: slice, mode: Mode, where: Where | None, plain: bool
    ) -> list[list[tuple[str, float]]]:
        view, filtered, results = self.view, self._filter(where)[0], []
        for _, _, ranking in self._ranked(texts, page, mode, filtered, plain):
            keys = view.state.keys[ranking.columns].tolist()
            ids = view.catalog.ids(keys)
            results.append(
                [(ids[k], s) for k, s in zip(keys, ranking.scores.tolist(), strict=True)]
            )
        return results

    def similar(self, id_: str, limit: int, where: Where | None) -> Hits:
        view, state = self.view, self.view.state
        filtered, notes = self._filter(where)
        own = view.mask(keys_of(view, [id_]))
        direction = unit(self.scorers.cosine.directions(np.flatnonzero(own)).sum(axis=0))
        allowed = both(state.alive & ~own, filtered)
        columns, cosines = best(
            self.scorers.cosine.scores([direction])[0], state.keys, limit, allowed
        )
        return Hits(make_hits(view, Ranking(columns, cosines, cosines, direction), {}), notes=notes)

    def _ranked(
        self, texts: Sequence[str], page: slice, mode: Mode, filtered: Mask | None, plain: bool
    ) -> Iterator[tuple[str, Query, Ranking]]:
        size = max(1, min(128, _BATCH_SCORES // (self.view.state.columns + 1)))
        for start in range(0, len(texts), size):
            batch = texts[start : start + size]
            queries = [read_query(self.view, text, plain) for text in batch]
            rankings = rank(self.scorers, queries, mode, page, filtered)
            yield from zip(batch, queries, rankings, strict=True)

    def _filter(self, where: Where | None) -> tuple[Mask | None, list[str]]:
        """The columns that meet every condition, and any doubts about those."""
        mask, notes = None, dict[str | None, None]()
        for condition in conditions(where):
            met = self.view.mask(matching(self.view.metadata, condition))
            mask = both(mask, ~met if condition.relation == "!=" else met)
            notes[doubt(self.view.metadata, condition)] = None
        return mask, [note for note in notes if note]


def _remarks(query: Query, mode: Mode, hits: list[Hit]) -> Iterator[str]:
    """Why a query found less than its author may expect."""
    if mode == "lsi":
        outside = (
            t for t, vector in zip(query.counts, query.vectors, strict=True) if not vector.any()
        )
        if words := ", ".join(query.forms[term][0] for term in outside):
            yield f"too rare or too new for the latent space, but not for the other modes: {words}"
    if not hits and query.allowed is not None:
        if not query.allowed.any():
            yield "nothing meets the query's syntax: try --plain, or --where for a range"
        elif not query.counts and not query.listed:
            yield "NOT only leaves documents out: add something to look for"
