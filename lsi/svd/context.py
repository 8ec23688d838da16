"""The options and the statistics of one call, shared by every solver that it runs."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from lsi.svd.dense import Array

Sketch = Literal["randomized", "lanczos"]


@dataclass(frozen=True)
class SolverContext:
    """``rank`` triplets, to the scaled residual ``tol``. The rest is explained at ``add_rows``."""

    rank: int
    tol: float
    rng: np.random.Generator
    r: int = 0
    sketch: Sketch = "randomized"
    max_steps: int = 0
    iterations: Counter[str] = field(default_factory=Counter)
    # The worst residual of each solver that gave up short of its tolerance.
    unconverged: list[float] = field(default_factory=list)

    def random(self, rows: int, columns: int, dtype: np.dtype[Any]) -> Array:
        """A Gaussian block. A real one serves complex problems equally well."""
        return self.rng.standard_normal((rows, columns), np.float32).astype(dtype, copy=False)
