"""The update schemes. Each takes the factors of ``B`` to those of ``[B; E]``."""

from collections.abc import Callable

from lsi.svd.context import SolverContext
from lsi.svd.factors import Factors
from lsi.svd.operators import Operator
from lsi.svd.schemes.berry import berry
from lsi.svd.schemes.fold_in import fold_in
from lsi.svd.schemes.refined import rr_refined
from lsi.svd.schemes.resolvent import rr_resolvent
from lsi.svd.schemes.rr import rr
from lsi.svd.schemes.vecharynski_saad import vecharynski_saad
from lsi.svd.schemes.zha_simon import zha_simon

SCHEMES: dict[str, Callable[[Factors, Operator, Operator, SolverContext], Factors]] = {
    "fold-in": fold_in,
    "berry": berry,
    "zha-simon": zha_simon,
    "vecharynski-saad": vecharynski_saad,
    "rr": rr,
    "rr-resolvent": rr_resolvent,
    "rr-refined": rr_refined,
}
METHODS = tuple(SCHEMES)
