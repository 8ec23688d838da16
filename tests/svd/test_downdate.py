"""The Rayleigh-Ritz downdate, and the pass that joins it to an update, against dense LAPACK."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.sparse.linalg import aslinearoperator

from lsi import InputError
from lsi.svd import add_rows, remove_columns, remove_rows, truncated_svd
from lsi.svd.api import exchange_columns
from lsi.svd.exchange import Exchange, Start
from lsi.svd.operators import Dense, Implicit
from lsi.svd.sparse import _Sparse
from tests.svd.support import gaussian

REMOVALS = [remove_rows, remove_columns]
FORMS = [np.asarray, sparse.csr_array, sparse.coo_matrix, aslinearoperator]


def values(A):
    return np.linalg.svd(A, compute_uv=False)


def assert_orthonormal(f, tol):
    for side in (f.u, f.v):
        np.testing.assert_allclose(side.conj().T @ side, np.eye(f.rank), atol=tol)


@st.composite
def removals(draw):
    shape = draw(st.integers(2, 25)), draw(st.integers(2, 25))
    rng = np.random.default_rng(draw(st.integers(0, 999)))
    A = rng.standard_normal(shape) + draw(st.sampled_from([0, 1j])) * rng.standard_normal(shape)
    axis = draw(st.integers(0, 1))
    gone = sorted(draw(st.sets(st.integers(0, shape[axis] - 1), max_size=shape[axis] - 1)))
    return A, axis, gone, draw(st.sampled_from(FORMS))


@settings(max_examples=120)
@given(removals())
def test_it_is_exact_for_the_whole_svd(removal):
    A, axis, gone, form = removal
    f = REMOVALS[axis](truncated_svd(A, 30), form(A), gone, method="rr")
    rest = np.delete(A, gone, axis)
    np.testing.assert_allclose(f.s, values(rest), atol=1e-8)
    np.testing.assert_allclose(f.u * f.s @ f.v.conj().T, rest, atol=1e-8)
    assert_orthonormal(f, 1e-8)


@settings(max_examples=120)
@given(removals(), st.integers(1, 6))
def test_it_lies_between_the_truncated_and_the_true_values(removal, k):
    A, axis, gone, form = removal
    start = truncated_svd(A, k)
    f = REMOVALS[axis](start, form(A), gone, method="rr", residuals=True)
    truncated = np.delete(start.u * start.s @ start.v.conj().T, gone, axis)
    assert np.all(f.s <= values(np.delete(A, gone, axis))[: f.rank] + 1e-8)
    assert np.all(f.s >= values(truncated)[: f.rank] - 1e-8)
    assert min(f.residuals.left.max(initial=0), f.residuals.right.max(initial=0)) < 1e-7
    assert_orthonormal(f, 1e-8)


@pytest.mark.parametrize("axis", [0, 1])
def test_only_what_leaves_is_multiplied(axis, monkeypatch):
    A = sparse.random_array((300, 200), density=0.1, format="csr", rng=0)
    f, sizes = truncated_svd(A, 5), []
    for name in ("dot", "hdot", "add_hdot"):
        real = getattr(_Sparse, name)
        monkeypatch.setattr(
            _Sparse, name, lambda M, *x, real=real: sizes.append(min(M.shape)) or real(M, *x)
        )
    REMOVALS[axis](f, A, [3, 7], method="rr")
    assert set(sizes) == {2}


def test_it_follows_an_update_of_the_other_side_and_can_empty_the_matrix():
    A = gaussian((60, 40), float)
    f = add_rows(truncated_svd(A[:50], 5), A[:50], A[50:])
    g = remove_columns(f, A, [0, 1], method="rr")
    np.testing.assert_allclose(A[:, 2:] @ g.v, g.u * g.s, atol=1e-10)
    assert remove_columns(f, A, slice(None), method="rr").rank == 0
    with pytest.raises(InputError, match="choose from rr, rr-refined"):
        remove_rows(f, A, [0], method="berry")


@settings(max_examples=60)
@given(st.integers(0, 999), st.integers(0, 4), st.integers(0, 3), st.integers(0, 5))
def test_one_pass_is_rayleigh_ritz_on_the_old_right_vectors(seed, leaving, rows, columns):
    rng = np.random.default_rng(seed)
    B, kept = rng.standard_normal((30, 40)), rng.permutation(40) >= leaving
    A = rng.standard_normal((30 + rows, 40 - leaving + columns))
    A[:30, : 40 - leaving] = B[:, kept]
    staying, E = np.hsplit(A, [40 - leaving])
    unused = Implicit(staying.shape, A.dtype, dot=None, hdot=None)
    start = truncated_svd(B, 6)
    parts = Dense(B[:, ~kept]), Dense(staying[30:]), Dense(E), unused
    f = exchange_columns(Start.of(start), Exchange(kept, np.ones(30, bool), *parts), 6, tol=1e-9)
    expected = values(np.hstack([staying @ np.linalg.qr(start.v[kept]).Q, E]))
    np.testing.assert_allclose(f.s, expected[:6], rtol=1e-8)
    np.testing.assert_allclose(A @ f.v, f.u * f.s, atol=1e-8)
