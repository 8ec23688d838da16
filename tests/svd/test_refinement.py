import numpy as np
import pytest
from scipy import sparse

from lsi import InputError
from lsi.svd import (
    ConvergenceWarning,
    add_columns,
    add_rows,
    refine,
    remove_columns,
    remove_rows,
    truncated_svd,
)
from tests.svd.support import DTYPES, gaussian, off_orthonormal, true_values, value_error

A = gaussian((200, 150))


@pytest.mark.parametrize("tol", [1e-2, 1e-6, 1e-11])
def test_the_tolerance_is_met(tol):
    f = add_rows(truncated_svd(A[:100], 8), A[:100], A[100:], "rr-refined", tol=tol)
    assert f.converged
    assert np.linalg.norm(A @ f.v / f.s - f.u, axis=0).max() <= tol
    assert np.linalg.norm(A.T @ f.u / f.s - f.v, axis=0).max() <= tol


@pytest.mark.parametrize("options", [{"tol": 1e-9, "max_steps": 1}, {"tol": 1e-30}])
def test_a_miss_is_announced(options):
    with pytest.warns(ConvergenceWarning, match="above tol") as caught:
        f = add_rows(truncated_svd(A[:100], 8), A[:100], A[100:], "rr-refined", **options)
    assert not f.converged
    assert caught[0].filename == __file__


@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("gone", [[0, 5, -1], slice(10, 140), np.arange(150) % 2 == 0, []])
def test_removal(dtype, gone):
    B = gaussian((150, 150), dtype)
    f = truncated_svd(B, 6)
    for axis, remove in enumerate((remove_rows, remove_columns)):
        smaller = np.delete(B, gone, axis)
        result = remove(f, B, gone, tol=1e-3)
        assert (result.shape, result.rank) == (smaller.shape, 6)
        assert value_error(result, true_values(smaller)) < 1e-4


def test_removing_everything_or_too_much():
    f = truncated_svd(A, 6)
    assert remove_rows(f, A, range(200)).rank == 0
    assert remove_rows(f, A, range(198)).rank == 2
    with pytest.raises(InputError, match="positions below 150"):
        remove_columns(f, A, [150])


def test_a_changed_entry_outside_the_old_subspace_is_found():
    values = np.linspace(2, 1, 500)
    f = truncated_svd(sparse.diags_array(values), 5)
    values[-1] = 9
    np.testing.assert_allclose(refine(f, sparse.diags_array(values)).s, [9, *values[:4]], 1e-4)


@pytest.mark.long
def test_five_hundred_mixed_updates_do_not_drift(paper_matrix):
    whole, (m, n), errors = paper_matrix("A_med"), (3235, 533), []
    f = truncated_svd(whole[:m, :n], 10)
    for step in range(1, 501):
        if step % 2:
            f, m = add_rows(f, whole[:m, :n], whole[m : m + 10, :n], "rr-refined"), m + 10
        else:
            f, n = add_columns(f, whole[:m, :n], whole[:m, n : n + 2], "rr-refined"), n + 2
        if step % 100 == 0:
            errors.append(value_error(f, true_values(whole[:m, :n])))
            assert off_orthonormal(f) < 1e-10
    assert max(errors) < 2e-4


@pytest.mark.parametrize(("dtype", "mean"), [(np.float32, 5), (np.complex64, 5), (float, 2000)])
def test_a_dominant_value_does_not_stop_the_refinement(dtype, mean):
    whole = (A / 4 + mean).astype(dtype)
    f = add_rows(
        truncated_svd(whole[:150], 8), whole[:150], whole[150:], "rr-refined", residuals=True
    )
    assert (f.converged, f.u.dtype) == (True, dtype)
    assert f.residuals.worst <= 5e-3
    assert value_error(f, true_values(whole)) < 1e-3
