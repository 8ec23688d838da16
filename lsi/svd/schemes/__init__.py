"""The update schemes. Each takes the factors of ``B`` to those of ``[B; E]``."""

from collections.abc import Callable

from lsi.svd.factors import Factors
from lsi.svd.job import Job
from lsi.svd.operators import Operator
from lsi.svd.schemes.fold_in import fold_in
from lsi.svd.schemes.resolvent import rr_resolvent
from lsi.svd.schemes.rr import rr

SCHEMES: dict[str, Callable[[Factors, Operator, Operator, Job], Factors]] = {
    "fold-in": fold_in,
    "rr": rr,
    "rr-resolvent": rr_resolvent,
}
METHODS = tuple(SCHEMES)
