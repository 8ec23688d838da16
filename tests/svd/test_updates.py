"""Properties of the update schemes, against dense LAPACK."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.sparse.linalg import aslinearoperator

from lsi import InputError
from lsi.svd import METHODS, Factors, add_columns, add_rows, truncated_svd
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

PROJECTIONS = [method for method in METHODS if method != "fold-in"]
dtypes, seeds = st.sampled_from(DTYPES), st.integers(0, 10_000)
forms = st.sampled_from([np.asarray, sparse.csr_array, sparse.csc_matrix, aslinearoperator])
few = settings(max_examples=25)


@pytest.mark.parametrize("method", [m for m in PROJECTIONS if m != "berry"])
@few
@given(st.integers(1, 6), st.integers(0, 9), dtypes, forms, seeds)
def test_exact_when_b_has_rank_k(method, k, s, dtype, form, seed):
    B, E = with_spectrum((30, 20), np.arange(k, 0, -1), dtype, seed), gaussian((s, 20), dtype, seed)
    f = add_rows(truncated_svd(B, k), form(B), form(E), method, r=9, tol=digits(dtype))
    assert (f.rank, f.u.dtype) == (k, dtype)
    assert value_error(f, true_values(np.vstack([B, E]))) < digits(dtype)


@pytest.mark.parametrize("method", ["fold-in", "berry"])
def test_the_baselines_reproduce_rows_that_lie_in_the_old_space(method):
    B = with_spectrum((30, 20), [3, 2, 1], complex)
    E = gaussian((4, 30), complex) @ B
    f = add_rows(truncated_svd(B, 3), B, E, method)
    np.testing.assert_allclose(product(f), np.vstack([B, E]), atol=1e-12)


def test_folding_in_moves_nothing():
    B = gaussian((30, 20))
    f = truncated_svd(B, 3)
    folded = add_columns(f, B, 100 * gaussian((30, 4)), "fold-in")
    assert np.array_equal(folded.u, f.u)
    assert np.array_equal(folded.s, f.s)
    assert np.array_equal(folded.v[:20], f.v)


@settings(max_examples=120)
@given(
    st.lists(st.tuples(st.sampled_from(METHODS), st.booleans(), st.integers(0, 7)), max_size=5),
    st.sampled_from(PROJECTIONS),
    st.sampled_from([0, 2, 60]),
    dtypes,
    seeds,
)
def test_any_interleaving_ends_in_ritz_triplets(steps, last, rank, dtype, seed):
    whole = with_spectrum((60, 60), np.linspace(2, 1, rank), dtype, seed)
    m, n = 9, 7
    f = truncated_svd(whole[:m, :n], 5)
    for method, rows, s in [*steps, (last, True, 3)]:
        if rows:
            f, m = add_rows(f, whole[:m, :n], whole[m : m + s, :n], method, r=3), m + s
        else:
            f, n = add_columns(f, whole[:m, :n], whole[:m, n : n + s], method, r=3), n + s
    A = whole[:m, :n]
    assert f.rank == min(5, rank)
    assert np.all(f.s <= true_values(A)[: f.rank] + digits(dtype))
    assert off_orthonormal(f) < digits(dtype)
    np.testing.assert_allclose(f.u.conj().T @ A @ f.v, np.diag(f.s), atol=digits(dtype))


@pytest.mark.parametrize("method", METHODS)
@few
@given(dtypes, seeds)
def test_a_column_update_is_the_adjoint_of_a_row_update(method, dtype, seed):
    B, E = gaussian((25, 30), dtype, seed), gaussian((25, 8), dtype, seed + 1)
    f = truncated_svd(B, 4)
    kept = [x.copy() for x in (f.u, f.s, f.v, B, E)]
    columns = add_columns(f, B, E, method, residuals=True)
    rows = add_rows(f.H, B.conj().T, E.conj().T, method)
    np.testing.assert_allclose(product(columns), product(rows).conj().T, atol=digits(dtype))
    assert all(map(np.array_equal, kept, (f.u, f.s, f.v, B, E)))

    A, u, s, v = np.hstack([B, E]), columns.u, columns.s, columns.v
    measured = [np.linalg.norm(x, axis=0) for x in (A @ v / s - u, A.conj().T @ u / s - v)]
    np.testing.assert_allclose(columns.residuals, measured, atol=digits(dtype))


@few
@given(st.sampled_from([float, complex]), seeds)
def test_the_two_distance_bounds(dtype, seed):
    """The paper's propositions, on the very subspaces that the two schemes search."""
    k, s = 4, 3
    B = with_spectrum((40, 30), 0.8 ** np.arange(30), dtype, seed)
    E = gaussian((s, 30), dtype, seed) / 20
    u, new, _ = np.linalg.svd(np.vstack([B, E]))
    f, next_value, shift = truncated_svd(B, k), true_values(B)[k], 1.01 * new[0] ** 2
    gamma = np.linalg.norm(E.conj().T @ u[-s:, :k], axis=0)
    first = gamma * next_value / (new[:k] ** 2 - next_value**2)
    second = first * (shift - new[:k] ** 2) / (shift - next_value**2)
    for method, width, bound in (("rr", k + s, first), ("rr-resolvent", k + 2 * s, second)):
        Z = add_rows(f, B, E, method, rank=width, r=s).u  # With all of its triplets, u spans Z.
        distances = np.linalg.norm(u[:, :k] - Z @ (Z.conj().T @ u[:, :k]), axis=0)
        assert np.all(distances <= bound + 1e-5)


@pytest.mark.parametrize("options", [{}, {"sketch": "lanczos"}, {"r": 40}])
@pytest.mark.parametrize("dtype", DTYPES)
def test_the_resolvent_helps_even_with_dependent_rows(options, dtype):
    B = with_spectrum((150, 120), np.linspace(2, 0.1, 120), dtype)
    E = np.repeat(gaussian((4, 120), dtype), 10, axis=0) / 30
    f, true = truncated_svd(B, 8), true_values(np.vstack([B, E]))
    enlarged = add_rows(f, B, E, "rr-resolvent", **options)
    assert abs(enlarged.s[0] - true[0]) < abs(add_rows(f, B, E).s[0] - true[0]) / 10
    assert enlarged.iterations.keys() >= {"cg", "bidiagonalization"}


@pytest.mark.parametrize("method", [m for m in METHODS if m != "zha-simon"])
def test_a_large_batch_forms_nothing_square(method):
    A = sparse.random_array((12_000, 6000), density=1e-3, rng=0, format="csr")
    A = A @ sparse.diags_array(1 / np.arange(1, 6001))
    f = truncated_svd(A[:6000], 5)
    tracemalloc.start()
    add_rows(f, A[:6000], A[6000:], method)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 6000 * 6000


def test_the_rank_climbs_back_to_what_was_asked_for():
    B, E = np.ones((6, 8)), gaussian((5, 8))
    f = truncated_svd(B, 4)
    assert (f.rank, add_rows(f, B, E).rank, add_rows(f, B, E, rank=2).rank) == (1, 4, 2)


def test_factors_from_elsewhere_and_mixed_types():
    B, E = np.arange(12).reshape(4, 3), gaussian((2, 3), np.complex64)
    u, s, vh = np.linalg.svd(B, full_matrices=False)
    f = add_rows(Factors(u, s, vh.T), B, E)
    np.testing.assert_allclose(product(f), np.vstack([B, E]), atol=1e-12)


B = np.eye(4, 3)
F = truncated_svd(B, 2)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: truncated_svd(B * np.nan, 2), "A holds NaN or infinity"),
        (lambda: truncated_svd(aslinearoperator(B * np.nan), 2), "A holds NaN or infinity"),
        (lambda: truncated_svd(np.float32(B * 1e30), 2), "scale the matrix"),
        (lambda: truncated_svd(np.ones(3), 2), "two-dimensional"),
        (lambda: truncated_svd([["a"]], 2), "matrix of numbers"),
        (lambda: truncated_svd(B, 0), "k must be"),
        (lambda: add_rows(F, B, sparse.csr_array([[np.inf, 0, 0]])), "E holds NaN or infinity"),
        (lambda: add_rows(F, B, np.ones((1, 4))), "B has 3 columns and E has 4"),
        (lambda: add_columns(F, B, np.ones((3, 1))), "B has 4 rows and E has 3"),
        (lambda: add_rows(F, B[:3], B), r"shape \(4, 3\), but B has shape \(3, 3\)"),
        (lambda: add_rows(F, B, B, "magic"), "unknown method 'magic': choose from fold-in"),
        (lambda: add_rows(F, B, B, sketch="magic"), "unknown sketch"),
        (lambda: add_rows(F, B, B, tol=-1), "tol must be"),
        (lambda: add_rows((F.u, F.s, F.v), B, B), "expected Factors"),
        (lambda: add_rows(Factors(F.u, F.s, F.v.T), B, B), "not its transpose"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
