"""The paper's experiment: factorise the top half of a matrix, then add the other rows."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from statistics import median
from typing import TypeVar

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import svds

from lsi.parallel import serial_blas
from lsi.svd import Factors, add_rows, truncated_svd

T = TypeVar("T")


@dataclass(frozen=True)
class Run:
    """Each triplet's relative error and residual after each update, and the time of them all."""

    errors: list[np.ndarray]
    residuals: list[np.ndarray]
    seconds: float


class Experiments:
    def __init__(self, A: sparse.csr_array, repeats: int) -> None:
        self.A, self.repeats = A, repeats
        self._true: dict[int, np.ndarray] = {}

    @cached_property
    def spectrum(self) -> np.ndarray:
        return _arpack(self.A, 100)

    def run(self, k: int, updates: int, method: str, **options: object) -> Run:
        edges = self._edges(updates)
        steps = [(self.A[:start], self.A[start:stop]) for start, stop in pairwise(edges)]
        first = truncated_svd(steps[0][0], k)

        def update() -> list[Factors]:
            results = [first]
            for B, E in steps:
                results.append(add_rows(results[-1], B, E, method, **options))
            return results[1:]

        (results, seconds), errors, residuals = self._timed(update), [], []
        for f, rows in zip(results, edges[1:], strict=True):
            A = self.A[:rows]
            if rows not in self._true:
                self._true[rows] = _arpack(A, 50)
            errors.append(np.abs(f.s / self._true[rows][: f.rank] - 1))
            sides = (A @ f.v / f.s - f.u, A.conj().T @ f.u / f.s - f.v)
            residuals.append(np.max([np.linalg.norm(side, axis=0) for side in sides], axis=0))
        return Run(errors, residuals, seconds)

    def fresh_seconds(self, k: int, updates: int) -> dict[str, float]:
        """The time of starting again after every batch instead."""
        grown = [self.A[:rows] for rows in self._edges(updates)[1:]]
        solvers = {"fresh truncated_svd": truncated_svd, "fresh scipy svds": _svds}
        return {
            name: self._timed(lambda solve=solve: [solve(A, k) for A in grown])[1]
            for name, solve in solvers.items()
        }

    def batch_seconds(self, k: int, method: str, size: int) -> float:
        """The time of one update that adds ``size`` rows to the top half."""
        half = self._edges(1)[0]
        B, E = self.A[:half], self.A[half : half + size]
        f = truncated_svd(B, k)
        return self._timed(lambda: add_rows(f, B, E, method))[1]

    def _edges(self, updates: int) -> list[int]:
        m = self.A.shape[0]
        half = -(-m // 2)
        step = -(-half // updates)
        return [min(m, half + step * update) for update in range(updates + 1)]

    def _timed(self, work: Callable[[], T]) -> tuple[T, float]:
        """The result and the median time. Slow work is steady enough to time once."""
        times = []
        while not times or (len(times) < self.repeats and times[0] < 1):
            started = time.perf_counter()
            result = work()
            times.append(time.perf_counter() - started)
        return result, median(times)


@serial_blas()  # At this size ARPACK is faster on one thread, too.
def _svds(A: sparse.csr_array, k: int) -> tuple[np.ndarray, ...]:
    return svds(A, min(k, min(A.shape) - 2), random_state=0)


def _arpack(A: sparse.csr_array, k: int) -> np.ndarray:
    """The true values, from a solver that is not ours."""
    return np.sort(_svds(A, k)[1])[::-1]
