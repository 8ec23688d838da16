"""RR-SVD with the paper's first choice of ``Z``."""

from lsi.svd.context import SolverContext
from lsi.svd.factors import Factors, orthonormalized
from lsi.svd.operators import Operator
from lsi.svd.rayleigh_ritz import rayleigh_ritz


def rr(f: Factors, B: Operator, E: Operator, context: SolverContext) -> Factors:
    """``Z = diag(U, I)`` and ``W = I``. Exact when ``f`` is the whole SVD of ``B``."""
    return rayleigh_ritz(orthonormalized(f), B, E, context)
