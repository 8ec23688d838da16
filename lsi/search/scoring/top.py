"""From a score for every column to the best documents."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from lsi.arrays import Columns, Keys, Mask, Positions, Scores

# A score this close to zero is rounding error: the document has nothing to do with the query.
NOTHING = 5e-6
# Scores are few if under one column in so many has one, or under so many for each that is asked.
_SPARSE = 50


@dataclass(frozen=True)
class Estimates:
    """Fast estimates for all columns, each within ``margin`` of what ``exact`` gives for it.

    An estimate is one of the ``values`` plus the ``bias``.
    Only the exact scores decide a ranking, so it does not depend on how the estimates were made.
    ``sharper`` gives closer estimates, for when these leave too many columns in the running.
    """

    values: Scores
    margin: float
    exact: Callable[[Columns], Scores]
    sharper: "Callable[[], Estimates] | None" = None
    bias: float = 0

    @classmethod
    def known(cls, values: Scores) -> "Estimates":
        return cls(values, 0, values.__getitem__)


def best(
    scores: Estimates,
    keys: Keys,
    count: int,
    allowed: Mask | None = None,
    *,
    keep_zeros: bool = False,
) -> tuple[Columns, Scores]:
    """The best column of each of the ``count`` best documents, and its score.

    Ties go to the older column, so a top n is a prefix of any longer one.
    """
    if not scores.margin and not keep_zeros:  # Partitioning is slow among many equal zeros.
        scored = scores.values != 0
        are_few = np.count_nonzero(scored) < max(len(keys) // _SPARSE, _SPARSE * count)
        if are_few or allowed is not None:
            allowed = both(allowed, scored)
    among = None if allowed is None else allowed.nonzero()[0]
    estimates = scores.values if among is None else scores.values[among]
    depth = count
    while True:
        columns = _contenders(scores, estimates, among, depth)
        if scores.sharper and len(columns) > max(len(keys) // 20, 2 * depth):
            return best(scores.sharper(), keys, count, allowed, keep_zeros=keep_zeros)
        exact = scores.exact(columns)
        order = np.argsort(-exact, kind="stable")[:depth]  # Past that, a column may be missing.
        if not keep_zeros:
            order = order[np.abs(exact[order]) > NOTHING]
        order = _first_of_each(order, keys[columns])[:count]
        if len(order) == count or depth >= len(estimates):
            return columns[order], exact[order]
        depth *= 4


def best_of_each(scores: Scores, keys: Keys, count: int) -> Positions:
    """``best`` for a few scores that are known and not negative: where they stand."""
    order = np.argsort(-scores, kind="stable")
    return _first_of_each(order[scores[order] > NOTHING], keys)[:count]


def highest(scores: Scores, count: int) -> Scores:
    """Up to ``count`` of these scores, descending. Any that are not above zero may be missing."""
    if len(scores) > count:
        floor = floor_of(scores, count)
        scores = scores[scores >= floor if floor > 0 else scores > 0]
    return np.sort(scores)[::-1][:count]


def both(first: Mask | None, second: Mask | None) -> Mask | None:
    """None stands for a mask that lets everything through."""
    if first is None or second is None:
        return second if first is None else first
    return first & second


def _first_of_each(order: Columns, keys: Keys) -> Columns:
    """Equal ``keys`` are neighbours."""
    if (keys[1:] != keys[:-1]).all():
        return order
    _, firsts = np.unique(keys[order], return_index=True)
    return order[np.sort(firsts)]


def _contenders(scores: Estimates, estimates: Scores, among: Columns | None, depth: int) -> Columns:
    """In ascending order, all columns that could be among the ``depth`` best, and few others."""
    if depth >= len(estimates):
        return np.arange(len(estimates)) if among is None else among
    floor = floor_of(estimates, depth)
    near: Columns = (estimates >= floor - 2 * scores.margin).nonzero()[0]
    columns = near if among is None else among[near]
    estimates = estimates[near]
    leaders = estimates >= floor
    if len(near) > 8 * depth > leaders.sum():
        # A few exact scores give a floor that needs only half the margin.
        floor = np.partition(scores.exact(columns[leaders]), -depth)[-depth]
        columns = columns[estimates >= floor - scores.bias - scores.margin]
    return columns


def floor_of(values: Scores, depth: int, groups: int = 1024) -> Any:
    """At least ``depth`` values are this high, and few others: the best of each of many groups.

    Of a table, it gives one for each column.
    """
    groups = max(groups, 8 * depth)
    whole = len(values) // groups * groups
    peaks = values[:whole].reshape(-1, groups, *values.shape[1:]).max(axis=0) if whole else values
    return np.partition(peaks, -depth, axis=0)[-depth]
