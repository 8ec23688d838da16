"""How far factors are from true singular triplets."""

from dataclasses import replace

import numpy as np

from lsi.svd.dense import Array, column_norms, inner
from lsi.svd.factors import Factors, Residuals
from lsi.svd.operators import Operator

# From this many entries in the factors, screening the triplets is cheaper than measuring all.
_LARGE = 5_000_000
_PROBES = 32


def measure_residuals(f: Factors, A: Operator) -> Residuals:
    """Both residuals. A side that holds by construction is zero and costs no product."""
    return Residuals(_left_residuals(f, A), _left_residuals(f.H, A.H))


def worst_residual(f: Factors, A: Operator) -> float:
    """The largest residual. Of large factors, only the likeliest triplets are measured."""
    if f.u.size + f.v.size < _LARGE or f.rank <= 2 * _PROBES:
        return measure_residuals(f, A).worst
    left = _left_residuals(_likely_worst(f, A), A)
    right = _left_residuals(_likely_worst(f.H, A.H), A.H)
    return Residuals(left, right).worst


def _left_residuals(f: Factors, A: Operator) -> Array:
    if f._bounds.left == 0:
        return np.zeros_like(f.s)
    misfit = A.dot(f.v)
    misfit /= f.s
    misfit -= f.u
    return column_norms(misfit)


def _likely_worst(f: Factors, A: Operator) -> Factors:
    """The triplets with the largest left residuals under one random projection."""
    if f._bounds.left == 0:
        return f
    signs = np.random.default_rng(0).integers(2, size=(len(f.u), _PROBES), dtype=np.int8)
    probes = (2 * signs - 1).astype(A.dtype)
    sketch = inner(A.hdot(probes), f.v) / f.s - inner(probes, f.u)
    worst = np.argsort(column_norms(sketch))[-_PROBES:]
    return replace(f, u=f.u[:, worst], s=f.s[worst], v=f.v[:, worst])
