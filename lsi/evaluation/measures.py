"""Retrieval measures, with trec_eval's conventions so that they can be set beside anyone's.

Each takes the grades of a ranking's documents, best first, and ``ideal``: the grades of all the
query's relevant documents, highest first.
"""

import math
from array import array
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

from lsi.evaluation.judgments import Judgments
from lsi.evaluation.runs import Ranking, Run, trec_id

Grades = Sequence[int]

RECALL_LEVELS = tuple(tenth / 10 for tenth in range(11))


@dataclass(frozen=True, slots=True)
class Scores:
    """Means over the judged queries, of which ``unanswered`` had no hits and scored 0.

    ``curve`` is the interpolated precision at each of RECALL_LEVELS, and ``ndcgs`` holds each
    query's nDCG@10, in the order of the judgments.
    """

    means: Mapping[str, float]
    curve: Sequence[float]
    unanswered: int
    ndcgs: Sequence[float]


class _GradedRanking(NamedTuple):
    """What every measure takes, for one query."""

    grades: Grades
    ideal: Grades


def average_precision(grades: Grades, ideal: Grades) -> float:
    return _share(sum(_precisions(grades)), len(ideal))


def ndcg(grades: Grades, ideal: Grades, cut: int = 10) -> float:
    return _share(_discounted_gain(grades[:cut]), _discounted_gain(ideal[:cut]))


def precision(grades: Grades, ideal: Grades, cut: int = 10) -> float:
    return len(_precisions(grades[:cut])) / cut


def recall(grades: Grades, ideal: Grades, cut: int = 100) -> float:
    return _share(len(_precisions(grades[:cut])), len(ideal))


def interpolated_precisions(grades: Grades, ideal: Grades) -> list[float]:
    """The best precision at or beyond each recall level."""
    precisions = _precisions(grades)
    # trec_eval's rounding of a level to a number of documents, which is nearly a ceiling.
    needed = (max(int(level * len(ideal) + 0.9), 1) for level in RECALL_LEVELS)
    return [max(precisions[count - 1 :], default=0.0) for count in needed]


MEASURES = {"MAP": average_precision, "nDCG@10": ndcg, "P@10": precision, "R@100": recall}


def score(run: Run, judgments: Judgments) -> Scores:
    """Average over every judged query, whether or not the run has it, and over no other."""
    graded = [_graded(run.get(query, ()), judged) for query, judged in judgments.items()]
    means = {
        name: fmean(measure(query.grades, query.ideal) for query in graded)
        for name, measure in MEASURES.items()
    }
    curves = [interpolated_precisions(query.grades, query.ideal) for query in graded]
    curve = [fmean(level) for level in zip(*curves, strict=True)]
    means["11-point"] = fmean(curve)
    unanswered = sum(not query.grades for query in graded)
    ndcgs = [ndcg(query.grades, query.ideal) for query in graded]
    return Scores(means, curve, unanswered, ndcgs)


def _graded(ranking: Ranking, judged: Mapping[str, int]) -> _GradedRanking:
    """Order as trec_eval does: by score in single precision, then by descending id."""
    relevant = {trec_id(document): grade for document, grade in judged.items() if grade > 0}
    scores = array("f", [score for _, score in ranking])
    ids = [trec_id(document) for document, _ in ranking]
    ordered = sorted(zip(scores, ids, strict=True), reverse=True)
    grades = [relevant.get(id_, 0) for _, id_ in ordered]
    ideal = sorted(relevant.values(), reverse=True)
    return _GradedRanking(grades, ideal)


def _precisions(grades: Grades) -> list[float]:
    """The precision at the rank of each relevant document."""
    ranks = (rank for rank, grade in enumerate(grades, start=1) if grade)
    return [found / rank for found, rank in enumerate(ranks, start=1)]


def _discounted_gain(grades: Grades) -> float:
    return sum(grade / math.log2(rank + 1) for rank, grade in enumerate(grades, start=1))


def _share(part: float, whole: float) -> float:
    return part / whole if whole else 0.0
