"""A few leading singular directions, by Golub-Kahan-Lanczos bidiagonalisation."""

from typing import NamedTuple

import numpy as np

from lsi.svd.context import SolverContext
from lsi.svd.dense import Array, inner, orthonormalize, times
from lsi.svd.factorize import small_svd
from lsi.svd.operators import Operator


class LeftRitzPairs(NamedTuple):
    vectors: Array
    values: Array


def bidiagonal_svd(A: Operator, start: Array, steps: int, context: SolverContext) -> LeftRitzPairs:
    """Left Ritz vectors and values of ``A`` after ``steps`` steps from the right block ``start``.

    There is no test of convergence: callers want a rough answer at a known cost.
    """
    left = np.zeros((A.shape[0], 0), A.dtype)
    right = np.zeros((A.shape[1], 0), A.dtype)
    images = [left]
    block = orthonormalize(start)
    for step in range(1, steps + 1):
        context.iterations["bidiagonalization"] += 1
        right = np.hstack([right, block])
        images.append(A.dot(block))
        found = orthonormalize(images[-1], against=left)
        left = np.hstack([left, found])
        if step == steps:
            break
        block = orthonormalize(A.hdot(found), against=right)
        if not block.size:
            break
    F, values, _ = small_svd(inner(left, np.hstack(images)), left.shape[1])
    return LeftRitzPairs(times(left, F), values)


def leading_directions(A: Operator, count: int, context: SolverContext) -> Array:
    """Roughly the ``count`` leading left singular vectors, from a basis about twice as wide."""
    # With no more columns than that, one step from a full block spans the whole range.
    width = A.shape[1] if 0 < A.shape[1] <= count else min(8, count)
    start = context.random(A.shape[1], width, A.dtype)
    steps = 2 * count // width + 2
    return bidiagonal_svd(A, start, steps, context).vectors[:, :count]
