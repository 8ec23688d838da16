"""RR-SVD with the paper's first choice of ``Z``."""

from lsi.svd.factors import Factors, orthonormalized
from lsi.svd.job import Job
from lsi.svd.operators import Operator
from lsi.svd.rayleigh_ritz import rayleigh_ritz


def rr(f: Factors, B: Operator, E: Operator, job: Job) -> Factors:
    """``Z = diag(U, I)`` and ``W = I``. Exact when ``f`` is the whole SVD of ``B``."""
    return rayleigh_ritz(orthonormalized(f), B, E, job)
