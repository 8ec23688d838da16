"""From a score for every column to the best documents."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

# A score this close to zero is rounding error: the document has nothing to do with the query.
NOTHING = 5e-6


@dataclass(frozen=True)
class Scores:
    """Fast estimates for all columns, each within ``margin`` of what ``exact`` gives for it.

    Only the exact scores decide a ranking, so it does not depend on how the estimates were made.
    """

    estimates: NDArray[Any]
    margin: float
    exact: Callable[[NDArray[Any]], NDArray[Any]]

    @classmethod
    def known(cls, values: NDArray[Any]) -> "Scores":
        return cls(values, 0, values.__getitem__)


def best(
    scores: Scores,
    keys: NDArray[Any],
    count: int,
    allowed: NDArray[np.bool_] | None = None,
    *,
    keep_zeros: bool = False,
) -> tuple[NDArray[Any], NDArray[Any]]:
    """The best column of each of the ``count`` best documents, and its score.

    Ties go to the older column, so a top n is a prefix of any longer one.
    """
    if not scores.margin and not keep_zeros:  # Partitioning is slow among many equal zeros.
        scored = scores.estimates != 0
        allowed = scored if allowed is None else allowed & scored
    among = None if allowed is None else np.flatnonzero(allowed)
    estimates = scores.estimates if among is None else scores.estimates[among]
    depth = count
    while True:
        floor = np.partition(estimates, -depth)[-depth] if depth < len(estimates) else -np.inf
        columns = np.flatnonzero(estimates >= floor - 2 * scores.margin)
        columns = columns if among is None else among[columns]
        exact = scores.exact(columns)
        order = np.argsort(-exact, kind="stable")[:depth]  # Past that, a column may be missing.
        if not keep_zeros:
            order = order[np.abs(exact[order]) > NOTHING]
        order = order[np.sort(np.unique(keys[columns[order]], return_index=True)[1])[:count]]
        if len(order) == count or depth >= len(estimates):
            return columns[order], exact[order]
        depth *= 4
