"""What an evaluation found."""

from collections.abc import Sequence
from dataclasses import dataclass

from lsi.evaluation.measures import Scores
from lsi.evaluation.topics import Topics


@dataclass(frozen=True, slots=True)
class Growth:
    """How a system was built.

    ``repairs`` counts the batches that ended in one. ``error`` is the worst relative error of a
    singular value, and ``share`` is MAP over that of a fresh build.
    """

    batches: int
    repairs: int
    seconds: float
    error: float
    share: float


@dataclass(frozen=True, slots=True)
class System:
    """One row of the table. ``p_value`` is that of its difference from BM25 in nDCG@10."""

    name: str
    scores: Scores
    growth: Growth | None = None
    p_value: float | None = None


@dataclass(frozen=True, slots=True)
class Evaluation:
    """Systems compared on one collection. ``absent`` counts relevant documents that it lacks."""

    name: str
    documents: int
    rank: int
    topics: Topics
    systems: Sequence[System]
    absent: int = 0
