"""One Rayleigh-Ritz pass for columns that leave, rows that arrive and columns that arrive.

``B`` loses the columns ``R``, gains the rows ``N`` below those that stay, and then gains the
columns ``E``. With ``V`` cut down to the columns that stay and made orthonormal again by a small
``T``, the right vectors are sought in ``W = diag(V T, I)``. For ``R`` alone that is a downdate, for
``N`` the paper's row update restricted to ``V``, and for ``E`` its column update.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lsi.arrays import Mask
from lsi.svd.context import SolverContext
from lsi.svd.dense import (
    Array,
    Tall,
    descending_eigh,
    inner,
    orthonormalize,
    rows_of,
    times_in_place,
)
from lsi.svd.factorize import from_left
from lsi.svd.factors import Factors, ResidualBounds, sign_fixers, truncated_with_spare, with_spare
from lsi.svd.operators import Dense, Operator
from lsi.svd.rayleigh_ritz import Projected

# If less than this of some direction of V stays, T would magnify the shortcut's error.
_LEAST_SHARE = 0.1
# The projected problem is solved this much closer than tol, since its errors add up over updates.
_CLOSER = 10


class Exchange(NamedTuple):
    kept: Mask  # Which columns of B stay,
    kept_rows: Mask  # and which rows. The others have entries only in R.
    R: Operator
    N: Operator
    E: Operator
    staying: Operator  # The columns that stay, with N below them. It is multiplied only if need be.


class Start(NamedTuple):
    """The triplets of ``B``, spare ones included. Each side is copied once, as far as it stays."""

    u: Tall
    s: Array
    v: Tall
    error: float  # A bound on the left residuals.

    @classmethod
    def of(cls, f: Factors) -> "Start":
        f = with_spare(f)
        return cls(f.u, f.s, f.v, f._bounds.left)


class _OldSpace(NamedTuple):
    """``V T`` is orthonormal, and ``P`` is ``staying`` times ``V``, to within ``error``."""

    V: Array  # With a row of zeros for each column of E, so that the result can take its memory.
    T: Array
    P: Array
    error: float


def only_leaving(kept: Mask, R: Operator, staying: Operator) -> Exchange:
    rows, columns = staying.shape
    no_rows = Dense(np.zeros((0, columns), R.dtype))
    no_columns = Dense(np.zeros((rows, 0), R.dtype))
    return Exchange(kept, np.ones(rows, bool), R, no_rows, no_columns, staying)


def downdated(f: Factors, change: Exchange, context: SolverContext) -> Factors:
    """Spare triplets stay spare."""
    wider = replace(context, rank=context.rank + (f._spare.rank if f._spare else 0))
    return exchanged(Start.of(f), change, wider, context.rank)


def exchanged(start: Start, change: Exchange, context: SolverContext, rank: int) -> Factors:
    """The leading ``context.rank`` triplets, of which those past ``rank`` are spares."""
    old = _by_shortcut(start, change, context.tol) or _by_product(start, change)
    # This is (A W)^H, so its left vectors are those of A in the basis W.
    closer = replace(context, tol=context.tol / _CLOSER)
    small = from_left(Projected(old.P, old.T, change.E.H), closer)
    u = small.v
    signs = sign_fixers(u) if u.size else 1
    u *= signs
    on_old, on_new = np.split(small.u * signs, [old.T.shape[1]])
    v = times_in_place(old.V, old.T @ on_old)
    v[change.staying.shape[1] :] = on_new
    result = Factors(u, small.s, v, _bounds=ResidualBounds(left=old.error))
    return replace(truncated_with_spare(result, rank), max_rank=rank)


def _by_shortcut(start: Start, change: Exchange, tol: float) -> _OldSpace | None:
    """As ``B V = U S``, the columns that stay give ``U S`` less what those that leave gave."""
    if start.error > tol:
        return None
    leaving = start.v[np.flatnonzero(~change.kept)]
    shares, directions = descending_eigh(np.eye(len(start.s)) - inner(leaving, leaving))
    if shares.min(initial=1) < _LEAST_SHARE:
        return None
    rows, columns = np.flatnonzero(change.kept_rows), np.flatnonzero(change.kept)
    V = rows_of(start.v, columns, room=change.E.shape[1])
    P = rows_of(start.u, rows, room=change.N.shape[0])
    P *= start.s
    change.R.H.add_hdot(-leaving, P[: len(rows)])
    P[len(rows) :] = change.N.dot(V[: len(columns)])
    return _OldSpace(V, (directions / np.sqrt(shares)).astype(V.dtype), P, start.error)


def _by_product(start: Start, change: Exchange) -> _OldSpace:
    V = orthonormalize(rows_of(start.v, np.flatnonzero(change.kept)))
    with_room = np.pad(V, ((0, change.E.shape[1]), (0, 0)))
    return _OldSpace(with_room, np.eye(V.shape[1], dtype=V.dtype), change.staying.dot(V), 0.0)
