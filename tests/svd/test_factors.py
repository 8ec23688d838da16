import pickle
from dataclasses import replace

import numpy as np

from lsi.svd import add_rows, truncated_svd
from tests.svd.support import gaussian


def test_factors_pickled_with_a_plain_tuple_of_bounds_can_be_updated():
    B, E = np.split(gaussian((30, 20)), [25])
    f = truncated_svd(B, 5)
    loaded = pickle.loads(pickle.dumps(replace(f, _bounds=tuple(f._bounds))))
    assert np.allclose(add_rows(loaded, B, E).s, add_rows(f, B, E).s)
