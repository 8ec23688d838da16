"""The update of Berry, Dumais and O'Brien (1995)."""

from lsi.svd.context import SolverContext
from lsi.svd.factors import Factors, orthonormalized
from lsi.svd.operators import Operator
from lsi.svd.rayleigh_ritz import rayleigh_ritz


def berry(f: Factors, B: Operator, E: Operator, context: SolverContext) -> Factors:
    """``W = V``: whatever the new rows hold outside the old right space is lost."""
    f = orthonormalized(f)
    return rayleigh_ritz(f, B, E, context, W=f.v)
