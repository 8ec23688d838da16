"""RR-SVD that corrects its own drift."""

from dataclasses import replace

from lsi.svd.context import SolverContext
from lsi.svd.factors import Factors, with_spare
from lsi.svd.operators import Operator, Stacked
from lsi.svd.refinement import refine_subspace, spare_count
from lsi.svd.schemes.rr import rr

# The first step only supplies a starting point, and is itself further off than this.
_ROUGH = 0.01


def rr_refined(f: Factors, B: Operator, E: Operator, context: SolverContext) -> Factors:
    """``rr`` with spare triplets, then Rayleigh-Ritz on ``Z`` enlarged by the residuals."""
    wider = replace(
        context, rank=context.rank + spare_count(context.rank), tol=max(context.tol, _ROUGH)
    )
    return refine_subspace(rr(with_spare(f), B, E, wider), Stacked([B, E]), context)
