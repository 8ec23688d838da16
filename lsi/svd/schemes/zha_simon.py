"""The update of Zha and Simon (1999)."""

from dataclasses import replace

import numpy as np

from lsi.svd.context import SolverContext
from lsi.svd.factors import Factors, ResidualBounds, orthonormalized
from lsi.svd.operators import Operator
from lsi.svd.rayleigh_ritz import rayleigh_ritz


def zha_simon(f: Factors, B: Operator, E: Operator, context: SolverContext) -> Factors:
    """``W = [V, Q]``, where ``Q`` spans ``(I - V V^H) E^H``. The cost is cubic in the batch."""
    f = orthonormalized(f)
    W = np.linalg.qr(np.hstack([f.v, E.hdot(np.eye(E.shape[0], dtype=E.dtype))])).Q
    result = rayleigh_ritz(f, B, E, context, W=W)
    # If B^H U lies in V, then W holds all of A^H Z and restricts nothing.
    right = f._bounds.right if f._bounds.right <= context.tol else np.inf
    return replace(result, _bounds=ResidualBounds(right=right))
