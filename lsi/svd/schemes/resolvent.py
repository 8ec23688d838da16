"""RR-SVD with ``Z`` enlarged by the resolvent of ``B B^H`` (sections 4.2 and 4.3 of the paper)."""

import numpy as np

from lsi.svd.bidiagonal import bidiagonal_svd, leading_directions
from lsi.svd.block_cg import block_cg
from lsi.svd.context import SolverContext
from lsi.svd.dense import Array, orthonormalize, project_out
from lsi.svd.factorize import small_svd
from lsi.svd.factors import Factors, orthonormalized
from lsi.svd.operators import Implicit, Operator, Stacked
from lsi.svd.rayleigh_ritz import rayleigh_ritz

# X only enlarges a search space, so a few digits of it do as well as all of them.
_CG_TOLERANCE = 1e-3


def rr_resolvent(f: Factors, B: Operator, E: Operator, context: SolverContext) -> Factors:
    """``Z = diag([U, X], I)``, where ``X`` holds ``r`` leading directions of ``-B(λ) B E^H``."""
    f = orthonormalized(f)
    if not f.rank or not E.shape[0]:
        return rayleigh_ritz(f, B, E, context)
    shift = _shift(f, Stacked([B, E]), context)
    correction = _correction(f.u, B, E, shift, context)
    if E.shape[0] <= context.r:
        X = correction.dot(np.eye(E.shape[0], dtype=E.dtype))
    elif context.sketch == "lanczos":
        X = leading_directions(correction, context.r, context)
    else:
        sample = correction.gram(context.random(B.shape[0], 2 * context.r, B.dtype))
        X = small_svd(sample, context.r).u
    return rayleigh_ritz(f, B, E, context, X=orthonormalize(X, against=f.u))


def _shift(f: Factors, A: Operator, context: SolverContext) -> float:
    """λ: 1.01 times the square of the new top singular value."""
    start = np.hstack([f.v[:, :1], context.random(A.shape[1], 1, A.dtype)])
    top = bidiagonal_svd(A, start, 6, context).values.max(initial=f.s[0])
    return 1.01 * float(top) ** 2


def _correction(
    U: Array, B: Operator, E: Operator, shift: float, context: SolverContext
) -> Operator:
    """``-B(λ) B E^H``, which is what the new left vectors lack outside ``U``.

    ``U`` is deflated on both sides of ``λ - B B^H``. That keeps the system Hermitian when ``U``
    is inexact, and its condition number near ``λ / (λ - s[k+1]^2)``.
    """

    def shifted(block: Array) -> Array:
        return block - project_out(B.gram(project_out(block, U)), U) / shift

    def solve(block: Array) -> Array:
        return block_cg(shifted, project_out(block, U), _CG_TOLERANCE, context)

    return Implicit(
        (B.shape[0], E.shape[0]),
        B.dtype,
        dot=lambda y: solve(B.dot(E.hdot(y)) / shift),
        hdot=lambda x: E.dot(B.hdot(solve(x))) / shift,
    )
