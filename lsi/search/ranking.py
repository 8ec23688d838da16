"""The three modes."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lsi.records import Mode
from lsi.search.cosine import unit
from lsi.search.hybrid import Hybrid, Pass
from lsi.search.query import Query
from lsi.search.scores import Scores, best
from lsi.search.view import View

Mask = NDArray[np.bool_]
Parts = dict[str, NDArray[Any]]


@dataclass(frozen=True)
class Ranking:
    columns: NDArray[Any]
    scores: NDArray[Any]
    cosines: NDArray[Any]
    direction: NDArray[Any]  # What was looked for in the latent space.
    parts: Callable[[], Parts] = dict

    def explain(self) -> list[Mapping[str, float] | None]:
        """For each column, the named parts whose sum is its score."""
        parts = self.parts()
        return [
            {name: float(values[i]) for name, values in parts.items() if values[i]}
            for i in range(len(self.columns))
        ]


def rank(
    view: View,
    hybrid: Callable[[], Hybrid],
    queries: Sequence[Query],
    mode: Mode,
    page: slice,
    filtered: Mask | None,
) -> Iterator[Ranking]:
    """Syntax and filters choose the candidates, and the mode orders them."""
    alive = view.state.alive if view.state.dead else None
    directions = [unit(query.vector) for query in queries]
    latent = view.cosine.scores(directions) if mode == "lsi" else []
    for number, (query, direction) in enumerate(zip(queries, directions, strict=True)):
        allowed, sought = both(query.allowed, alive), direction
        if mode == "lsi":
            scores, parts = latent[number], partial(_latent_parts, view, query)
        elif mode == "bm25":
            scores = Scores.known(view.bm25.scores(query.counts))
            parts = partial(_word_parts, view, query, query.counts)
        else:
            blended = hybrid().score(query.counts, query.vector, allowed)
            scores, sought = blended.scores, blended.direction
            parts = partial(_hybrid_parts, hybrid(), query, blended)
        columns, values = best(
            scores, view.state.keys, page.stop, both(allowed, filtered), keep_zeros=query.listed
        )
        columns, values = columns[page], values[page]
        cosines = values if mode == "lsi" else view.cosine.of(direction, columns)
        yield Ranking(columns, values, cosines, sought, partial(parts, columns))


def both(first: Mask | None, second: Mask | None) -> Mask | None:
    return second if first is None else first if second is None else first & second


def _latent_parts(view: View, query: Query, columns: NDArray[Any]) -> Parts:
    parts = query.vectors @ view.cosine.directions(columns).T / (np.linalg.norm(query.vector) or 1)
    return {
        f"latent:{query.forms[t][0]}": part for t, part in zip(query.counts, parts, strict=True)
    }


def _word_parts(
    view: View, query: Query, weights: Mapping[int, float], columns: NDArray[Any]
) -> Parts:
    return {
        f"bm25:{query.forms[term][0]}": view.bm25.scores({term: weights[term]})[columns]
        for term in query.counts
    }


def _hybrid_parts(hybrid: Hybrid, query: Query, blended: Pass, columns: NDArray[Any]) -> Parts:
    added = {term: w for term, w in blended.weights.items() if term not in query.counts}
    return _word_parts(hybrid.view, query, blended.weights, columns) | {
        "feedback": hybrid.bm25.scores(added)[columns],
        "latent": hybrid.trust * np.maximum(hybrid.cosine.of(blended.direction, columns), 0),
        "unique": np.isin(columns, blended.unique).astype(float),
    }
