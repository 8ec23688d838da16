"""Block conjugate gradients that cannot break down."""

from collections.abc import Callable

import numpy as np

from lsi.svd.context import SolverContext
from lsi.svd.dense import Array, column_norms, inner, orthonormalize, times

_MAX_STEPS = 100


def block_cg(K: Callable[[Array], Array], rhs: Array, tol: float, context: SolverContext) -> Array:
    """Solve ``K X = rhs`` to the relative residual ``tol``. ``K`` is positive definite.

    The textbook method inverts a matrix that is singular once right-hand sides are dependent or
    some have converged. Here the search directions are orthonormalised and the dependent ones
    dropped (Ji and Li, 2017), so that matrix is as well conditioned as ``K``.
    """
    solution = np.zeros_like(rhs)
    residual = rhs.copy()
    directions = rhs
    goal = tol * column_norms(rhs).max(initial=0)
    for _ in range(_MAX_STEPS):
        if column_norms(residual).max(initial=0) <= goal:
            break
        context.iterations["cg"] += 1
        directions = orthonormalize(directions)
        image = K(directions)
        inverse = np.linalg.inv(inner(directions, image))
        step = inverse @ inner(directions, residual)
        solution += times(directions, step)
        residual -= times(image, step)
        directions = residual - times(directions, inverse @ inner(image, residual))
    return solution
