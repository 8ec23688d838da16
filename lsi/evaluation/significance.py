"""Whether two systems differ by more than the luck of the queries."""

from collections.abc import Sequence

import numpy as np
from scipy import stats

_RESAMPLES = 20_000


def paired_p_value(first: Sequence[float], second: Sequence[float]) -> float:
    """By a two-sided, seeded randomisation test on the differences, query by query.

    It assumes nothing of their distribution, which for a bounded measure is far from normal.
    """
    differences = np.subtract(first, second)
    differences = differences[differences != 0]
    if len(differences) < 2:
        return 1.0
    test = stats.permutation_test(
        [differences],
        np.mean,
        permutation_type="samples",
        n_resamples=_RESAMPLES,
        batch=2000,
        random_state=np.random.default_rng(0),
    )
    return float(test.pvalue)
