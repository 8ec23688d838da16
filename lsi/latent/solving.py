"""Finding a matrix's factors, afresh or from some that have drifted."""

from typing import NamedTuple

import numpy as np

from lsi.latent.matrix import LocalMatrix, Matrix
from lsi.svd import Factors, refine
from lsi.svd.api import svd_with_spare
from lsi.svd.factors import picked
from lsi.svd.light_rows import svd_by_heavy_rows
from lsi.svd.residuals import worst_residual

# Up to this many entries, a matrix is quick to solve and can afford more digits.
_SMALL, _MEDIUM = 30_000, 1_000_000
# The residual that a build or a repair reaches, by the most entries that the matrix may have for
# it. At the loosest, singular values are within about 0.3%. Beyond it, on a flat spectrum such as
# that of very long documents, the solver would stop before it had found the leading ones.
_LOOSEST = 0.03
_TOLERANCES = {_SMALL: 1e-3, _MEDIUM: 0.015, np.inf: _LOOSEST}
# Spare triplets converge last, and may stay this many times as far off as the others.
SPARE_SLACK = 1.5


class Solution(NamedTuple):
    factors: Factors
    residual: float  # The worst, as measured.


def tolerance(matrix: Matrix) -> float:
    return next(tol for entries, tol in _TOLERANCES.items() if matrix.entries <= entries)


def solved(matrix: Matrix, rank: int) -> Solution:
    if solution := _by_heavy_rows(matrix, rank):
        return solution
    A = matrix.operator()
    f = svd_with_spare(A, rank, min(SPARE_SLACK * tolerance(matrix), _LOOSEST))
    return Solution(f, worst_residual(f, A))


def repaired(f: Factors, held: Matrix, true: Matrix, rank: int) -> Solution:
    """Rayleigh-Ritz on the true matrix from the present subspace, unless afresh is quicker."""
    if solution := _by_heavy_rows(true, rank):
        return solution
    rows = np.full(max(held.terms.max(initial=0), true.terms.max(initial=0)) + 1, -1)
    rows[held.terms] = np.arange(len(held.terms))
    return _refined(picked(f, rows=rows[true.terms], of_another_matrix=True), true)


def _by_heavy_rows(matrix: Matrix, rank: int) -> Solution | None:
    """This needs the entries, which on a cluster are elsewhere."""
    if not isinstance(matrix, LocalMatrix) or matrix.entries <= _MEDIUM:
        return None
    if not (f := svd_by_heavy_rows(matrix.A, rank, tolerance(matrix))):
        return None
    residual = worst_residual(f, matrix.operator())
    return Solution(f, residual) if residual <= tolerance(matrix) else _refined(f, matrix)


def _refined(start: Factors, matrix: Matrix) -> Solution:
    A = matrix.operator()
    f = refine(start, A, tol=tolerance(matrix))
    return Solution(f, worst_residual(f, A))
