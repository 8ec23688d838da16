"""The truncated SVD of an operator, from the eigenvectors of its Gram matrix."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lsi.svd.context import SolverContext
from lsi.svd.dense import (
    Array,
    adjoint,
    column_norms,
    epsilon,
    inner,
    orthonormalize,
    project_out,
    times,
)
from lsi.svd.factors import RIGHT_EXACT, Factors, ResidualBounds, empty
from lsi.svd.lanczos import leading_eigenpairs
from lsi.svd.operators import Operator

# A singular value below this many epsilons of the largest is null.
_NULL = 1000
# Up to this ratio of eigenvalues, A^H u / s is orthonormal as it stands.
_WELL_CONDITIONED = 1000


def factorize(A: Operator, context: SolverContext) -> Factors:
    """Lanczos runs on the shorter side, where its vectors are cheaper to keep orthogonal."""
    if A.shape[0] > A.shape[1]:
        return factorize(A.H, context).H
    f = from_left(A, context)
    if context.unconverged or not f.rank or not _is_well_conditioned(f.s**2):
        return f
    return replace(f, _bounds=ResidualBounds(left=context.tol, right=0.0))


def from_left(A: Operator, context: SolverContext) -> Factors:
    """Find ``u`` from ``A A^H``, and ``v`` from ``u``."""
    size = A.shape[0]
    count = min(context.rank, *A.shape)
    if not count:
        return empty(A.shape, A.dtype)
    values, u = leading_eigenpairs(A.gram, size, A.dtype, count, context)

    def deflated_gram(block: Array) -> Array:
        return project_out(A.gram(project_out(block, u)), u)

    # Values too small to resolve beside the largest stand out once that is projected away.
    while 0 < len(values) < count:
        _, vectors = leading_eigenpairs(deflated_gram, size, A.dtype, count - len(values), context)
        vectors = orthonormalize(vectors, against=u)
        sizes = column_norms(A.hdot(vectors))
        if not np.any(sizes > _NULL * epsilon(A.dtype) * np.sqrt(values[0])):
            break
        values = np.append(values, np.zeros_like(sizes))
        u = np.hstack([u, vectors])
    return from_ritz_pairs(A, u, values)


def from_ritz_pairs(A: Operator, u: Array, values: Array) -> Factors:
    """The triplets that belong to Ritz pairs of ``A A^H``: ``v = A^H u / s``, less null ones."""
    if not len(values) or values[0] <= 0:
        return empty(A.shape, A.dtype)
    if _is_well_conditioned(values):
        s = np.sqrt(values)
        return Factors(u, s, A.hdot(u / s), _bounds=RIGHT_EXACT)
    image = A.hdot(u)
    right = orthonormalize(image)
    F, s, G = small_svd(inner(image, right), len(values))
    return Factors(times(u, F), s, times(right, G), _bounds=RIGHT_EXACT)


def _is_well_conditioned(values: Array) -> bool:
    return bool(values[-1] * _WELL_CONDITIONED > values[0])


class Triplets(NamedTuple):
    u: Array
    s: Array
    v: Array


def small_svd(matrix: Array, rank: int) -> Triplets:
    """Up to ``rank`` triplets of a dense matrix by LAPACK, less null ones."""
    u, s, vh = np.linalg.svd(matrix, full_matrices=False)
    rank = min(rank, int(np.sum(s > _NULL * epsilon(s.dtype) * s.max(initial=0))))
    return Triplets(u[:, :rank], s[:rank], adjoint(vh[:rank]))
