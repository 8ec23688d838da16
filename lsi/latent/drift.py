"""When factors have fallen so far behind their collection that they need a repair."""

import math

import numpy as np

from lsi.latent.batch import Batch
from lsi.latent.matrix import CountMatrix, Matrix
from lsi.settings import Settings
from lsi.svd import Factors
from lsi.svd.dense import Array
from lsi.svd.operators import Operator
from lsi.svd.residuals import worst_residual

# Up to this residual, singular values are within about 1%.
MAX_RESIDUAL = 0.04
# How far the held weights may stray: the matrix as a whole, and any one term's weight.
_MAX_MATRIX_DRIFT, _MAX_WEIGHT_DRIFT = 0.03, 0.25
# Up to this many entries, measuring the residual costs little beside the update.
_ALWAYS_MEASURED = 1_000_000
# The share of a pull that turns into residual. It cannot exceed one, and is about half on text.
_ANSWERED = 0.6


def is_stale(f: Factors, held: Matrix, counts: CountMatrix, settings: Settings) -> bool:
    """Whether the rank or the held weights have fallen behind. This costs no product."""
    return (
        _could_grow(f, held, settings.rank)
        or _worst_weight_drift(held, counts) > _MAX_WEIGHT_DRIFT
        or _matrix_drift(held, counts) > _MAX_MATRIX_DRIFT
    )


def residual_after(f: Factors, batch: Batch, before: float, settings: Settings) -> float:
    """The worst residual after an update: measured if that is cheap or in doubt, else estimated."""
    if settings.method == "rr" and batch.held.entries > _ALWAYS_MEASURED:
        estimate = math.hypot(before, _added_residual(f, batch))
        if estimate <= MAX_RESIDUAL:
            return estimate
    return worst_residual(f, batch.held.operator())


def _added_residual(f: Factors, batch: Batch) -> float:
    """From the batch alone: how hard the columns that came and went pull on each vector of U.

    The old columns should have answered that pull, and the update did not let them.
    """
    R, E = batch.exchange.R, batch.exchange.E
    pulls = np.sqrt(_squared_pulls(E, f.u) + _squared_pulls(R, f.u[: R.shape[0]]))
    return _ANSWERED * float((pulls / f.s**2).max(initial=0))


def _squared_pulls(E: Operator, u: Array) -> Array:
    """The squared norms of ``E E^H u``, by way of nothing as tall as ``u``."""
    w = E.hdot(u)
    squares: Array = np.einsum("ij,ij->j", w, E.cogram(w))
    return squares.clip(min=0)


def _could_grow(f: Factors, matrix: Matrix, rank: int) -> bool:
    """Whether there is room for more factors, and the matrix has more to give."""
    return f.rank < rank and float(f.s @ f.s) < (1 - 1e-4) * matrix.energy


def _worst_weight_drift(held: Matrix, counts: CountMatrix) -> float:
    weights = counts.weights[held.terms]
    return float(np.abs(weights - held.weights).max() / weights.max())


def _matrix_drift(held: Matrix, counts: CountMatrix) -> float:
    """An estimate of the entries' relative error. A factor common to all weights is no error."""
    row_sizes = np.sqrt(counts.statistics.documents[held.terms])
    then = held.weights * row_sizes
    now = counts.weights[held.terms] * row_sizes
    squared = 1 - (then @ now) ** 2 / ((then @ then) * (now @ now))
    if counts.weighting != "counts":  # Columns should have unit length.
        squared += np.square(held.lengths[held.lengths > 0] - 1).mean()
    return math.sqrt(max(float(squared), 0))
