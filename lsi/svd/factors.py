"""The result of a factorisation or of an update."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from math import inf
from typing import Any, NamedTuple

import numpy as np

from lsi.arrays import Mask, Positions
from lsi.parallel import in_pieces, pieces, thread_map
from lsi.svd.dense import Array, adjoint, inner, orthonormalize, rows_of, times


class Residuals(NamedTuple):
    """Each triplet's distance from a true one, scaled by its singular value.

    An update makes one side zero by construction, so only the larger of the two shows drift.
    """

    left: Array  # |A v - s u| / s
    right: Array  # |A^H u - s v| / s

    @property
    def worst(self) -> float:
        return float(max(self.left.max(initial=0), self.right.max(initial=0)))


class ResidualBounds(NamedTuple):
    """What the residuals are known not to exceed. A small bound saves a product with ``A``."""

    left: float = inf
    right: float = inf

    @property
    def any_known(self) -> bool:
        """If so, a solver made the factors, and their vectors are finite and orthonormal."""
        return min(self.left, self.right) < inf


_NO_BOUNDS = ResidualBounds()
RIGHT_EXACT = ResidualBounds(right=0.0)

_ENTRIES_PER_THREAD = 1 << 21


@dataclass(frozen=True, eq=False, repr=False)
class Factors:
    """``A ≈ u diag(s) v^H``, with ``u`` m x k, ``s`` descending and ``v`` n x k.

    Null factors are dropped, so k may be below ``max_rank``, the rank that was asked for; updates
    raise it again as the matrix allows. ``iterations`` counts the steps of each solver that ran.
    ``converged`` is false if one of them gave up. ``residuals`` is filled in on request.
    """

    u: Array
    s: Array
    v: Array
    max_rank: int | None = None
    iterations: Mapping[str, int] = field(default_factory=dict)
    converged: bool = True
    residuals: Residuals | None = None
    # The next few triplets, which rr-refined and the index carry from one update to the next.
    _spare: "Factors | None" = None
    _bounds: ResidualBounds = _NO_BOUNDS

    def __setstate__(self, state: dict[str, Any]) -> None:
        """An older pickle, as of a fitted scikit-learn estimator, has a plain tuple of bounds."""
        self.__dict__.update(state, _bounds=ResidualBounds(*state["_bounds"]))

    def __repr__(self) -> str:
        return f"<Factors of rank {self.rank} for a {self.shape[0]} x {self.shape[1]} matrix>"

    @property
    def rank(self) -> int:
        return len(self.s)

    @property
    def shape(self) -> tuple[int, int]:
        """The shape of the matrix that is described."""
        return len(self.u), len(self.v)

    @property
    def H(self) -> "Factors":
        """The factors of the conjugate transpose."""
        return replace(
            self,
            u=self.v,
            v=self.u,
            residuals=self.residuals and Residuals(self.residuals.right, self.residuals.left),
            _spare=self._spare and self._spare.H,
            _bounds=ResidualBounds(left=self._bounds.right, right=self._bounds.left),
        )


def empty(shape: tuple[int, int], dtype: np.dtype[Any]) -> Factors:
    """The factors of a zero matrix."""
    m, n = shape
    return Factors(np.zeros((m, 0), dtype), np.zeros(0, dtype).real, np.zeros((n, 0), dtype))


def hidden_parts(f: Factors) -> tuple[Factors, ResidualBounds]:
    """What must be stored beside ``u``, ``s`` and ``v``: the spare triplets, and the bounds."""
    return f._spare or empty(f.shape, f.u.dtype), f._bounds


def restored(f: Factors, bounds: ResidualBounds, spare: Factors | None = None) -> Factors:
    """``f`` with its ``hidden_parts`` again."""
    return replace(f, _spare=spare if spare and spare.rank else None, _bounds=bounds)


def picked(
    f: Factors,
    rows: Mask | Positions | None = None,
    columns: Positions | None = None,
    *,
    of_another_matrix: bool = False,
) -> Factors:
    """The factors of these rows and columns, in this order. Row -1 is a new one of zeros."""
    u, v = f.u, f.v
    if rows is not None and rows.dtype != bool:
        u = np.where((rows >= 0)[:, None], u[rows], 0)
    elif rows is not None and not rows.all():
        u = rows_of(u, np.flatnonzero(rows))
    if columns is not None and np.any(np.diff(columns) != 1):
        v = rows_of(v, columns)
    spare = f._spare and picked(f._spare, rows, columns)
    return replace(
        f, u=u, v=v, _spare=spare, _bounds=_NO_BOUNDS if of_another_matrix else f._bounds
    )


def with_zero_columns(f: Factors, count: int) -> Factors:
    """The factors of the matrix with ``count`` columns of zeros appended."""
    if not count:
        return f
    return replace(f, v=np.pad(f.v, ((0, count), (0, 0))), _spare=None)


def converted(f: Factors, dtype: np.dtype[Any]) -> Factors:
    """``f`` in another type. What was exact in fewer digits is so no longer."""
    if f.u.dtype == f.v.dtype == dtype and f.s.dtype == np.finfo(dtype).dtype:
        return f
    s = f.s.astype(np.finfo(dtype).dtype)
    return Factors(f.u.astype(dtype), s, f.v.astype(dtype), f.max_rank)


def orthonormalized(f: Factors) -> Factors:
    """The same product with orthonormal ``u`` and ``v``, which folding in does not keep."""
    if f._bounds.any_known:
        return f
    left, right = orthonormalize(f.u), orthonormalize(f.v)
    core = inner(left, f.u) * f.s @ inner(f.v, right)
    u, s, vh = np.linalg.svd(core, full_matrices=False)
    return Factors(times(left, u), s, times(right, adjoint(vh)))


def with_spare(f: Factors) -> Factors:
    """``f`` and its spare triplets as one."""
    if f._spare is None:
        return f
    u = np.hstack([f.u, f._spare.u])
    s = np.hstack([f.s, f._spare.s])
    v = np.hstack([f.v, f._spare.v])
    return Factors(u, s, v, _bounds=f._bounds)


def truncated_with_spare(f: Factors, rank: int) -> Factors:
    """The leading ``rank`` triplets, with the others as their spares. Nothing is copied."""
    if f.rank <= rank:
        return f
    u, spare_u = np.hsplit(f.u, [rank])
    v, spare_v = np.hsplit(f.v, [rank])
    spare = Factors(spare_u, f.s[rank:], spare_v, _bounds=f._bounds)
    return Factors(u, f.s[:rank], v, _bounds=f._bounds, _spare=spare)


def fix_signs(f: Factors) -> None:
    """Make the largest entry of each column of ``u`` real and positive, in place."""
    if not f.u.size:
        return
    phases = sign_fixers(f.u)
    _scale_columns(f.u, phases)
    _scale_columns(f.v, phases)


def _scale_columns(block: Array, factors: Array) -> None:
    def scale(rows: slice) -> None:
        block[rows] *= factors

    in_pieces(scale, len(block), worth=block.size > _ENTRIES_PER_THREAD)


def sign_fixers(columns: Array) -> Array:
    """For each column, the unit factor that makes its largest entry real and positive."""
    phases: Array
    if np.iscomplexobj(columns):
        largest = columns[np.abs(columns).argmax(axis=0), np.arange(columns.shape[1])]
        phases = largest.conj() / np.abs(largest)
    else:
        extremes = _extremes(columns)
        is_positive = extremes.max(axis=0) >= -extremes.min(axis=0)
        phases = np.where(is_positive, 1, -1).astype(columns.dtype)
    return phases


def _extremes(block: Array) -> Array:
    """A few rows that have each column's highest and lowest entry, found on all cores."""

    def of_piece(rows: slice) -> Array:
        return np.stack([block[rows].max(axis=0), block[rows].min(axis=0)])

    worth = block.size > _ENTRIES_PER_THREAD
    return np.vstack(thread_map(of_piece, pieces(len(block)), worth=worth))
