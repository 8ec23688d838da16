import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.sparse.linalg import aslinearoperator

from lsi.svd import truncated_svd
from tests.svd.support import (
    DTYPES,
    digits,
    gaussian,
    off_orthonormal,
    product,
    true_values,
    value_error,
    with_spectrum,
)


@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("shape", [(300, 200), (200, 300)])
@pytest.mark.parametrize(
    "form", [np.asarray, sparse.csc_array, sparse.coo_matrix, aslinearoperator]
)
def test_equals_lapack(dtype, shape, form):
    A = gaussian(shape, dtype)  # A flat spectrum, which needs restarts.
    f = truncated_svd(form(A), 10, residuals=True)
    assert f.u.dtype == f.v.dtype == dtype
    assert value_error(f, true_values(A)) < digits(dtype)
    assert max(off_orthonormal(f), f.residuals.worst) < digits(dtype)
    assert f.converged
    assert f.iterations["lanczos"] > 0


@given(st.integers(0, 12), st.integers(0, 12), st.integers(0, 12), st.sampled_from(DTYPES))
def test_tiny_and_deficient_matrices(m, n, rank, dtype):
    rank = min(m, n, rank)
    A = with_spectrum((m, n), np.arange(rank, 0, -1), dtype)
    f = truncated_svd(sparse.csr_array(A), 12)
    assert f.rank == rank
    np.testing.assert_allclose(product(f), A, atol=digits(dtype))


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_a_low_rank_matrix_exhausts_the_krylov_space(dtype):
    f = truncated_svd(with_spectrum((400, 500), [5, 4, 3], dtype), 20)
    np.testing.assert_allclose(f.s, [5, 4, 3], rtol=digits(dtype))


@pytest.mark.parametrize("tail", [np.ones(900), np.linspace(2, 1, 900)])
def test_repeated_values_are_all_found(tail):
    f = truncated_svd(sparse.diags_array(np.r_[np.full(30, 3.0), tail]), 20)
    np.testing.assert_allclose(f.s, 3)


@pytest.mark.parametrize(("dtype", "decades", "error"), [(np.float32, 3, 1e-3), (float, 11, 1e-4)])
def test_values_below_the_reach_of_a_gram_matrix(dtype, decades, error):
    values = np.logspace(0, -decades, 20)
    f = truncated_svd(with_spectrum((300, 400), values, dtype), 20)
    np.testing.assert_allclose(f.s, values, rtol=error)
    assert off_orthonormal(f) < digits(dtype)


def test_the_largest_entry_of_each_long_left_vector_is_positive():
    u = truncated_svd(gaussian((3000, 40)), 30).u
    np.testing.assert_array_equal(u.max(axis=0), np.abs(u).max(axis=0))


def test_signs_do_not_depend_on_the_seed():
    A = gaussian((300, 200))
    np.testing.assert_allclose(truncated_svd(A, 5).u, truncated_svd(A, 5, seed=1).u, atol=1e-7)


def test_a_large_sparse_matrix_stays_sparse_and_threads_agree(monkeypatch):
    A = sparse.random_array((20_000, 15_000), density=1e-3, rng=0, format="csr")
    A = sparse.diags_array(1 / np.arange(1, 20_001)) @ A
    monkeypatch.setattr("lsi.svd.sparse.cores", lambda: 3)
    tracemalloc.start()
    f = truncated_svd(A, 5)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 50e6
    np.testing.assert_allclose(A @ f.v, f.u * f.s, atol=1e-9)
    np.testing.assert_allclose(A.T @ f.u, f.v * f.s, atol=1e-9)
