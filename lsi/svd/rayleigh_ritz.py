"""The projection behind every update scheme: the SVD of ``Z^H A W``, for ``A = [B; E]``.

``Z = diag([U, X], I)`` holds the old left vectors, any extra directions ``X``, and the new rows.
A scheme is a choice of ``X`` and ``W``.
"""

from dataclasses import replace

import numpy as np

from lsi.svd.dense import Array, adjoint, inner, times
from lsi.svd.factorize import from_left, small_svd
from lsi.svd.factors import Factors
from lsi.svd.job import Job
from lsi.svd.operators import Operator


def rayleigh_ritz(
    f: Factors, B: Operator, E: Operator, job: Job, X: Array | None = None, W: Array | None = None
) -> Factors:
    """Algorithm 1 of the paper, or its restriction to ``W``, which is otherwise the identity.

    ``X`` must be orthonormal and orthogonal to ``f.u``, and ``W`` orthonormal.
    """
    # The paper's shortcut B^H U = V S is exact only after a row update. Otherwise it serves while
    # its error is known to be within the tolerance, and past that it takes the real product.
    shortcut = f._bounds[1] <= job.tol
    Z, P, scales = (f.u, f.v, f.s) if shortcut else (f.u, B.hdot(f.u), np.ones_like(f.s))
    if X is not None:
        Z, P = np.hstack([Z, X]), np.hstack([P, B.hdot(X)])
        scales = np.append(scales, np.ones(X.shape[1], scales.dtype))
    projected = _Projected(P, scales, E, orthonormal=shortcut and X is None)
    if W is None:
        small = from_left(projected, job)
        small = replace(small, _bounds=(np.inf, f._bounds[1] if shortcut else 0.0))
    else:
        F, s, G = small_svd(projected.dot(W), job.rank)
        small = Factors(F, s, times(W, G))
    old = Z.shape[1]
    u = np.empty((len(Z) + E.shape[0], small.rank), E.dtype)
    times(Z, small.u[:old], out=u[: len(Z)])
    u[len(Z) :] = small.u[old:]
    return replace(small, u=u)


class _Projected(Operator):
    """``Z^H A = [D P^H; E]``, where ``P D = B^H [U, X]`` and ``D = diag(scales)``.

    ``P`` is as long as a row of ``A``, so its two inner products are taken once. A Lanczos step
    then costs two products with ``E``, and is linear in the size of the batch.
    """

    def __init__(self, P: Array, scales: Array, E: Operator, *, orthonormal: bool) -> None:
        self.P, self.D, self.E, self.old = P, scales[:, None], E, len(scales)
        self.PP = (
            self.D * (np.eye(self.old, dtype=P.dtype) if orthonormal else inner(P, P)) * scales
        )
        self.EP = E.dot(P) * scales
        self.shape, self.dtype = (self.old + E.shape[0], E.shape[1]), E.dtype

    def dot(self, x: Array) -> Array:
        return np.vstack([self.D * inner(self.P, x), self.E.dot(x)])

    def hdot(self, y: Array) -> Array:
        product = times(self.P, self.D * y[: self.old])
        self.E.add_hdot(y[self.old :], product)
        return product

    def gram(self, y: Array) -> Array:
        top, bottom = y[: self.old], y[self.old :]
        return np.vstack(
            [self.PP @ top + adjoint(self.EP) @ bottom, self.EP @ top + self.E.gram(bottom)]
        )
