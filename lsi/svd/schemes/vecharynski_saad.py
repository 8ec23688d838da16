"""The update of Vecharynski and Saad (2014)."""

import numpy as np

from lsi.svd.bidiagonal import leading_directions
from lsi.svd.context import SolverContext
from lsi.svd.dense import orthonormalize, project_out
from lsi.svd.factors import Factors, orthonormalized
from lsi.svd.operators import Implicit, Operator
from lsi.svd.rayleigh_ritz import rayleigh_ritz


def vecharynski_saad(f: Factors, B: Operator, E: Operator, context: SolverContext) -> Factors:
    """``W = [V, X]``, where ``X`` holds ``r`` leading directions of ``(I - V V^H) E^H``."""
    f = orthonormalized(f)
    outside = Implicit(
        E.H.shape,
        E.dtype,
        dot=lambda y: project_out(E.hdot(y), f.v),
        hdot=lambda x: E.dot(project_out(x, f.v)),
    )
    X = orthonormalize(leading_directions(outside, context.r, context), against=f.v)
    return rayleigh_ritz(f, B, E, context, W=np.hstack([f.v, X]))
