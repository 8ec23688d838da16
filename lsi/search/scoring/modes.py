"""The three modes."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from lsi.arrays import (
    Columns,
    Mask,
    Scores,
    Vector,
)
from lsi.records import Mode
from lsi.search.query.query import Query
from lsi.search.reader.view import View
from lsi.search.scoring.bm25 import Bm25
from lsi.search.scoring.cosine import Cosine, unit
from lsi.search.scoring.hybrid import Blend, Hybrid, Pass
from lsi.search.scoring.top import Estimates, best

Parts = dict[str, Scores]


class Scorers:
    """The scorers of one commit. Each is made when it is first needed."""

    def __init__(self, view: View, blend: Blend) -> None:
        self.view = view
        self.bm25 = Bm25(view)
        self._blend = blend

    @cached_property
    def cosine(self) -> Cosine:
        return Cosine(self.view.state)

    @cached_property
    def hybrid(self) -> Hybrid:
        return Hybrid(self.view, self.bm25, self._blend)


@dataclass(frozen=True)
class Ranking:
    columns: Columns
    scores: Scores
    cosines: Scores
    direction: Vector  # What was looked for in the latent space.
    parts: Callable[[], Parts] = dict

    def explain(self) -> list[Mapping[str, float] | None]:
        """For each column, the named parts whose sum is its score."""
        parts = self.parts()
        return [
            {name: float(values[i]) for name, values in parts.items() if values[i]}
            for i in range(len(self.columns))
        ]


def rank(
    scorers: Scorers,
    queries: Sequence[Query],
    mode: Mode,
    page: slice,
    filtered: Mask | None,
) -> Iterator[Ranking]:
    """Syntax and filters choose the candidates, and the mode orders them."""
    view = scorers.view
    alive = view.state.alive if view.state.dead else None
    directions = [unit(query.vector) for query in queries]
    latent = scorers.cosine.scores(directions) if mode == "lsi" else []
    for number, (query, direction) in enumerate(zip(queries, directions, strict=True)):
        allowed, sought = both(query.allowed, alive), direction
        if mode == "lsi":
            scores, parts = latent[number], partial(_latent_parts, scorers, query)
        elif mode == "bm25":
            scores = Estimates.known(scorers.bm25.scores(query.counts))
            parts = partial(_word_parts, scorers, query, query.counts)
        else:
            blended = scorers.hybrid.score(query.counts, query.vector, allowed)
            scores, sought = blended.scores, blended.direction
            parts = partial(_hybrid_parts, scorers, query, blended)
        columns, values = best(
            scores, view.state.keys, page.stop, both(allowed, filtered), keep_zeros=query.listed
        )
        columns, values = columns[page], values[page]
        cosines = values if mode == "lsi" else scorers.cosine.of(direction, columns)
        yield Ranking(columns, values, cosines, sought, partial(parts, columns))


def both(first: Mask | None, second: Mask | None) -> Mask | None:
    return second if first is None else first if second is None else first & second


def _latent_parts(scorers: Scorers, query: Query, columns: Columns) -> Parts:
    parts = (
        query.vectors @ scorers.cosine.directions(columns).T / (np.linalg.norm(query.vector) or 1)
    )
    return {
        f"latent:{query.forms[t][0]}": part for t, part in zip(query.counts, parts, strict=True)
    }


def _word_parts(
    scorers: Scorers, query: Query, weights: Mapping[int, float], columns: Columns
) -> Parts:
    return {
        f"bm25:{query.forms[term][0]}": scorers.bm25.scores({term: weights[term]})[columns]
        for term in query.counts
    }


def _hybrid_parts(scorers: Scorers, query: Query, blended: Pass, columns: Columns) -> Parts:
    hybrid = scorers.hybrid
    added = {term: w for term, w in blended.weights.items() if term not in query.counts}
    return _word_parts(scorers, query, blended.weights, columns) | {
        "feedback": hybrid.bm25.scores(added)[columns],
        "latent": hybrid.trust * np.maximum(hybrid.cosine.of(blended.direction, columns), 0),
        "unique": np.isin(columns, blended.unique).astype(float),
    }
