"""The projection behind every update scheme: the SVD of ``Z^H A W``, for ``A = [B; E]``.

``Z = diag([U, X], I)`` holds the old left vectors, any extra directions ``X``, and the new rows.
A scheme is a choice of ``X`` and ``W``.
"""

from dataclasses import replace

import numpy as np

from lsi.svd.context import SolverContext
from lsi.svd.dense import Array, adjoint, inner, times
from lsi.svd.factorize import from_left, small_svd
from lsi.svd.factors import Factors, ResidualBounds
from lsi.svd.operators import Operator


def rayleigh_ritz(
    f: Factors,
    B: Operator,
    E: Operator,
    context: SolverContext,
    X: Array | None = None,
    W: Array | None = None,
) -> Factors:
    """Algorithm 1 of the paper, or its restriction to ``W``, which is otherwise the identity.

    ``X`` must be orthonormal and orthogonal to ``f.u``, and ``W`` orthonormal.
    """
    # The paper's shortcut B^H U = V S is exact only after a row update. Otherwise it serves while
    # its error is known to be within the tolerance, and past that it takes the real product.
    shortcut = f._bounds.right <= context.tol
    Z = f.u if X is None else np.hstack([f.u, X])  # The identity block is left implicit.
    projected = _project(f, B, E, X, shortcut=shortcut)
    if W is None:
        bounds = ResidualBounds(right=f._bounds.right if shortcut else 0.0)
        small = replace(from_left(projected, context), _bounds=bounds)
    else:
        F, s, G = small_svd(projected.dot(W), context.rank)
        small = Factors(F, s, times(W, G))
    return replace(small, u=_lift(small.u, Z, E))


def _project(f: Factors, B: Operator, E: Operator, X: Array | None, *, shortcut: bool) -> Operator:
    """``Z^H A``. With the ``shortcut``, ``V S`` stands in for ``B^H U``."""
    if shortcut:
        P, scales = f.v, f.s
    else:
        P, scales = B.hdot(f.u), np.ones_like(f.s)
    if X is not None:
        P = np.hstack([P, B.hdot(X)])
        scales = np.append(scales, np.ones(X.shape[1], scales.dtype))
    return Projected(P, np.diag(scales), E, orthonormal=shortcut and X is None)


def _lift(F: Array, Z: Array, E: Operator) -> Array:
    """``diag(Z, I) F``: left vectors of the projected problem, as left vectors of ``A``."""
    old_rows, width = Z.shape
    u = np.empty((old_rows + E.shape[0], F.shape[1]), E.dtype)
    times(Z, F[:width], out=u[:old_rows])
    u[old_rows:] = F[width:]
    return u


class Projected(Operator):
    """``Z^H A = [D^H P^H; E]``, where ``P D = B^H [U, X]`` and ``D`` is small.

    ``P`` is as long as a row of ``A``, so its two inner products are taken once. A Lanczos step
    then costs two products with ``E``, and is linear in the size of the batch.
    """

    def __init__(self, P: Array, D: Array, E: Operator, *, orthonormal: bool = False) -> None:
        self.P = P
        self.D = D
        self.E = E
        self.top_rows = D.shape[1]
        self.PP = adjoint(D) @ (D if orthonormal else inner(P, P) @ D)  # D^H P^H P D
        self.EP = E.dot(P) @ D  # E P D
        self.shape = (self.top_rows + E.shape[0], E.shape[1])
        self.dtype = E.dtype

    def dot(self, x: Array) -> Array:
        return np.vstack([adjoint(self.D) @ inner(self.P, x), self.E.dot(x)])

    def hdot(self, y: Array) -> Array:
        product = times(self.P, self.D @ y[: self.top_rows])
        self.E.add_hdot(y[self.top_rows :], product)
        return product

    def gram(self, y: Array) -> Array:
        top, bottom = y[: self.top_rows], y[self.top_rows :]
        return np.vstack(
            [self.PP @ top + adjoint(self.EP) @ bottom, self.EP @ top + self.E.gram(bottom)]
        )
