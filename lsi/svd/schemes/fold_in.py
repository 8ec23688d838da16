"""Folding in: the baseline, whose basis never moves."""

import numpy as np

from lsi.svd.context import SolverContext
from lsi.svd.factors import Factors
from lsi.svd.operators import Operator


def fold_in(f: Factors, B: Operator, E: Operator, context: SolverContext) -> Factors:
    """Append ``E V S^-1`` to ``U``, which is then no longer orthonormal."""
    u, s, v = f.u[:, : context.rank], f.s[: context.rank], f.v[:, : context.rank]
    return Factors(np.vstack([u, E.dot(v) / s]), s.copy(), v.copy())
