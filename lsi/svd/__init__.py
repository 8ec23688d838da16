"""The truncated SVD of a matrix that changes: arrays in, arrays out.

The letters are those of Kalantzis et al. (2021). ``B`` is the matrix whose factors are known,
``E`` holds what is added, and ``A`` is the result. ``Z`` and ``W`` are orthonormal bases in which
the left and the right singular vectors of ``A`` are sought.
"""

from lsi.svd.api import add_columns, add_rows, refine, remove_columns, remove_rows, truncated_svd
from lsi.svd.factors import Factors, Residuals
from lsi.svd.refinement import ConvergenceWarning
from lsi.svd.schemes import METHODS

__all__ = [
    "METHODS",
    "ConvergenceWarning",
    "Factors",
    "Residuals",
    "add_columns",
    "add_rows",
    "refine",
    "remove_columns",
    "remove_rows",
    "truncated_svd",
]
