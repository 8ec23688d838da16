"""The update of Zha and Simon (1999)."""

from dataclasses import replace

import numpy as np

from lsi.svd.factors import Factors, orthonormalized
from lsi.svd.job import Job
from lsi.svd.operators import Operator
from lsi.svd.rayleigh_ritz import rayleigh_ritz


def zha_simon(f: Factors, B: Operator, E: Operator, job: Job) -> Factors:
    """``W = [V, Q]``, where ``Q`` spans ``(I - V V^H) E^H``. The cost is cubic in the batch."""
    f = orthonormalized(f)
    W = np.linalg.qr(np.hstack([f.v, E.hdot(np.eye(E.shape[0], dtype=E.dtype))]))[0]
    result = rayleigh_ritz(f, B, E, job, W=W)
    # If B^H U lies in V, then W holds all of A^H Z and restricts nothing.
    return replace(result, _bounds=(np.inf, f._bounds[1] if f._bounds[1] <= job.tol else np.inf))
