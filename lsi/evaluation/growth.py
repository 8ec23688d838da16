"""The growth experiment: is an index that changed in batches as good as one built at once?"""

import random
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np
from scipy.sparse.linalg import svds

from lsi.errors import InputError
from lsi.evaluation.collections import Collection
from lsi.evaluation.comparison import score_mode
from lsi.evaluation.results import Evaluation, Growth, System
from lsi.index import Index
from lsi.records import Document, Mode, Report


@dataclass(frozen=True, slots=True)
class Build:
    """A finished index, and what it took."""

    index: Index
    batches: int
    repairs: int
    seconds: float


def evaluate_growth(
    collection: Collection, rank: int, modes: Sequence[Mode], batches: int, *, language: str = "en"
) -> Evaluation:
    """Compare a fresh build with each way of updating, and with churn."""
    parts = split(collection.documents, batches)
    new_index = partial(Index, rank=rank, language=language)
    fresh = build(new_index(), [collection.documents])
    builds = {
        "fresh build": fresh,
        "rr": build(new_index(method="rr"), parts),
        "rr, no repair": build(new_index(method="rr", repair=False), parts),
        "fold-in": build(new_index(method="fold-in", repair=False), parts),
        "churn": churn(new_index(), collection.documents, batches),
    }
    info = fresh.index.info()
    systems = list(_systems(builds, collection, modes))
    return Evaluation(collection.name, info.documents, info.rank, collection.topics, systems)


def split(documents: Sequence[Document], batches: int) -> list[Sequence[Document]]:
    """The first fifth, then the rest in even batches, all in the collection's own order."""
    first = max(len(documents) // 5, 1)
    rest = len(documents) - first
    if not 1 <= batches <= rest:
        raise InputError(f"{rest} documents cannot make {batches} batches: ask for 1 to {rest}")
    return [documents[:first], *_even_batches(documents[first:], batches)]


def build(index: Index, parts: Sequence[Sequence[Document]]) -> Build:
    start = time.perf_counter()
    _, *updates = [index.add(part) for part in parts]
    return _finished(index, updates, start)


def churn(index: Index, documents: Sequence[Document], batches: int) -> Build:
    """Index everything, remove a random third in batches, and put it back in as many."""
    third = random.Random(0).sample(documents, max(len(documents) // 3, 1))
    parts = _even_batches(third, min(batches, len(third)))
    start = time.perf_counter()
    index.add(documents)
    removals = [index.remove(document.id for document in part) for part in parts]
    additions = [index.add(part) for part in parts]
    return _finished(index, removals + additions, start)


def singular_value_error(index: Index) -> float:
    """The worst relative error against SciPy's float64 solvers, which share no code with ours."""
    matrix = index.matrix().astype(np.float64)
    values = index.factors.s
    if 2 * len(values) < min(matrix.shape):
        start = np.random.default_rng(0).standard_normal(min(matrix.shape))
        unordered = svds(matrix, len(values), v0=start, return_singular_vectors=False)
        exact = np.sort(unordered)[::-1]
    else:  # ARPACK needs room beyond the rank.
        exact = np.linalg.svd(matrix.toarray(), compute_uv=False)[: len(values)]
    return float(np.max(np.abs(values - exact) / exact))


def _even_batches(documents: Sequence[Document], batches: int) -> list[Sequence[Document]]:
    ends = [len(documents) * batch // batches for batch in range(batches + 1)]
    return [documents[start:end] for start, end in pairwise(ends)]


def _finished(index: Index, updates: Sequence[Report], start: float) -> Build:
    repairs = sum("repair" in report.steps for report in updates)
    return Build(index, len(updates), repairs, time.perf_counter() - start)


def _systems(
    builds: dict[str, Build], collection: Collection, modes: Sequence[Mode]
) -> Iterator[System]:
    """One row for each mode and build. Each is compared with the first, the fresh build."""
    errors = {name: singular_value_error(built.index) for name, built in builds.items()}
    for mode in modes:
        scores = [score_mode(built.index, collection.topics, mode) for built in builds.values()]
        fresh_map = scores[0].means["MAP"]
        for (name, built), scored in zip(builds.items(), scores, strict=True):
            share = scored.means["MAP"] / fresh_map if fresh_map else 0.0
            growth = Growth(built.batches, built.repairs, built.seconds, errors[name], share)
            yield System(f"{mode}: {name}", scored, growth)
