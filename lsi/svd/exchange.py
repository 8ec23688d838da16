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
from lsi.svd.dense import Array, descending_eigh, inner, orthonormalize, split_in_place, times
from lsi.svd.factorize import from_left
from lsi.svd.factors import Factors, ResidualBounds, sign_fixers
from lsi.svd.operators import Dense, Operator
from lsi.svd.rayleigh_ritz import Projected

# If less than this of some direction of V stays, T would magnify the shortcut's error.
_LEAST_SHARE = 0.1
# The projected problem is solved this much closer than tol, since its errors add up over updates.
_CLOSER = 10


class Exchange(NamedTuple):
    kept: Mask  # Which columns of B stay.
    R: Operator
    N: Operator
    E: Operator
    staying: Operator  # The columns that stay, with N below them. It is multiplied only if need be.


class _OldSpace(NamedTuple):
    """``V T`` is orthonormal, and ``P`` is ``staying`` times ``V``, to within ``error``."""

    V: Array
    T: Array
    P: Array
    error: float


def only_leaving(kept: Mask, R: Operator, staying: Operator) -> Exchange:
    rows, columns = staying.shape
    no_rows = Dense(np.zeros((0, columns), R.dtype))
    no_columns = Dense(np.zeros((rows, 0), R.dtype))
    return Exchange(kept, R, no_rows, no_columns, staying)


def downdated(f: Factors, change: Exchange, context: SolverContext) -> Factors:
    """Spare triplets stay spare."""
    wider = replace(context, rank=context.rank + (f._spare.rank if f._spare else 0))
    return exchanged(f, change, wider, context.rank)


def exchanged(f: Factors, change: Exchange, context: SolverContext, rank: int) -> Factors:
    """The leading ``context.rank`` triplets, of which those past ``rank`` are spares."""
    old = _by_shortcut(f, change, context.tol) or _by_product(f, change)
    # This is (A W)^H, so its left vectors are those of A in the basis W.
    closer = replace(context, tol=context.tol / _CLOSER)
    small = from_left(Projected(old.P, old.T, change.E.H), closer)
    u = small.v
    signs = sign_fixers(u) if u.size else 1
    u *= signs
    F = small.u * signs
    on_old = old.T @ F[: old.T.shape[1]]
    on_new = F[old.T.shape[1] :]
    bounds = ResidualBounds(left=old.error)

    def triplets(u: Array, which: slice) -> Factors:
        v = np.empty((len(old.V) + len(on_new), len(small.s[which])), u.dtype)
        times(old.V, on_old[:, which], out=v[: len(old.V)])
        v[len(old.V) :] = on_new[:, which]
        return Factors(u, small.s[which], v, _bounds=bounds)

    u, spare_u = split_in_place(u, min(rank, small.rank))
    spare = triplets(spare_u, slice(rank, None)) if small.rank > rank else None
    return replace(triplets(u, slice(rank)), max_rank=rank, _spare=spare)


def _by_shortcut(f: Factors, change: Exchange, tol: float) -> _OldSpace | None:
    """As ``B V = U S``, the columns that stay give ``U S`` less what those that leave gave."""
    if f._bounds.left > tol:
        return None
    parts = _parts(f)
    leaving = np.hstack([part.v[~change.kept] for part in parts])
    shares, directions = descending_eigh(np.eye(leaving.shape[1]) - inner(leaving, leaving))
    if shares.min(initial=1) < _LEAST_SHARE:
        return None
    V = _side_by_side([part.v for part in parts], change.kept)
    P = np.empty((len(f.u) + change.N.shape[0], V.shape[1]), V.dtype)
    start = 0
    for part in parts:
        np.multiply(part.u, part.s, out=P[: len(f.u), start : start + part.rank])
        start += part.rank
    change.R.H.add_hdot(-leaving, P[: len(f.u)])
    P[len(f.u) :] = change.N.dot(V)
    return _OldSpace(V, (directions / np.sqrt(shares)).astype(V.dtype), P, f._bounds.left)


def _by_product(f: Factors, change: Exchange) -> _OldSpace:
    V = orthonormalize(_side_by_side([part.v for part in _parts(f)], change.kept))
    return _OldSpace(V, np.eye(V.shape[1], dtype=V.dtype), change.staying.dot(V), 0.0)


def _parts(f: Factors) -> list[Factors]:
    """``f`` and its spare triplets, which ``with_spare`` would copy into one."""
    return [f] if f._spare is None else [f, f._spare]


def _side_by_side(blocks: list[Array], rows: Mask) -> Array:
    """These rows of the blocks, with no more copying than it takes."""
    if rows.all():
        return blocks[0] if len(blocks) == 1 else np.hstack(blocks)
    kept = np.flatnonzero(rows)
    joined = np.empty((len(kept), sum(block.shape[1] for block in blocks)), blocks[0].dtype)
    for start in range(0, len(kept), 1024):  # In pieces that stay in the cache.
        piece = kept[start : start + 1024]
        np.concatenate([block[piece] for block in blocks], axis=1, out=joined[start : start + 1024])
    return joined
