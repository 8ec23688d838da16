"""Solving without a matrix's many light rows, and then letting them in.

Most of a large vocabulary's terms are rare, and barely turn the right vectors. Without them, the
solver's own vectors are short, and its sparse products stay within the cache.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from lsi.arrays import CscArray, Mask
from lsi.svd.api import truncated_svd
from lsi.svd.dense import descending_eigh, inner, times_in_place
from lsi.svd.factors import Factors, ResidualBounds, sign_fixers, truncated_with_spare
from lsi.svd.operators import Operator
from lsi.svd.refinement import spare_count
from lsi.svd.sparse import from_sparse

# A light row's squared norm, and that of all of them as a matrix, are at most these shares of a
# guess at the last wanted singular value's square.
_LIGHT_ROW, _LIGHT_MATRIX = 0.03, 0.25
_SAFE_SHARE = 0.5  # Of the square itself, which the second of those must not turn out to exceed.
_LEAST_GAIN = 2  # The solver's vectors must become this many times as short.


class _Weighing(NamedTuple):
    is_heavy: Mask
    bound: float  # On the squared spectral norm of the light rows.


def svd_by_heavy_rows(A: CscArray, rank: int, tol: float) -> Factors | None:
    """``svd_with_spare`` of a matrix with no negative entry. None if this way does not suit it."""
    width = rank + spare_count(rank)
    if min(A.shape) <= width:
        return None
    is_heavy, bound = _weighed(A, width)
    if _LEAST_GAIN * is_heavy.sum() > min(A.shape):
        return None
    of_heavy_rows = truncated_svd(from_sparse(A[is_heavy]), width, tol=tol)
    # No residual would show a triplet that lay among the light rows alone.
    if of_heavy_rows.rank < width or bound > _SAFE_SHARE * of_heavy_rows.s[-1] ** 2:
        return None
    f = _with_all_rows(of_heavy_rows, from_sparse(A))
    return replace(truncated_with_spare(f, rank), max_rank=rank)


def _weighed(A: CscArray, triplets: int) -> _Weighing:
    squares = sparse.csc_array((np.square(A.data), A.indices, A.indptr), A.shape)
    energies = squares @ np.ones(A.shape[1], A.dtype)
    last_square = np.partition(energies, -triplets)[-triplets]  # The guess.
    is_light = energies <= _LIGHT_ROW * last_square
    # Rare words that recur together weigh more than they seem to. The row sums of the light rows'
    # Gram matrix show them, and by Gershgorin's theorem bound its norm.
    sums = A @ (is_light.astype(A.dtype) @ A)
    is_light &= sums <= _LIGHT_MATRIX * last_square
    return _Weighing(~is_light, float(sums.max(initial=0, where=is_light)))


def _with_all_rows(of_heavy_rows: Factors, A: Operator) -> Factors:
    """Rayleigh-Ritz on ``A``, within the span of these right vectors, which are overwritten."""
    v = of_heavy_rows.v
    u = A.dot(v)
    values, coordinates = descending_eigh(inner(u, u))
    s = np.sqrt(values)
    u = times_in_place(u, coordinates / s)
    signs = sign_fixers(u)
    u *= signs
    v = times_in_place(v, coordinates * signs)
    return replace(of_heavy_rows, u=u, s=s, v=v, _bounds=ResidualBounds(left=0.0))
