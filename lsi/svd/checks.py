"""Input checks for the public entries. Past them, everything is an operator of one dtype."""

from collections.abc import Callable, Iterable
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
from scipy import sparse

from lsi.arrays import CscArray, CsrArray, Mask, Positions
from lsi.errors import InputError
from lsi.svd.dense import Array
from lsi.svd.factors import Factors
from lsi.svd.operators import Dense, Implicit, Operator, select_rows
from lsi.svd.sparse import from_sparse

# What callers pass: a SciPy sparse matrix or LinearOperator, an Operator, or anything that NumPy
# makes a two-dimensional array of. SciPy has no type stubs, so a union would check nothing.
MatrixLike: TypeAlias = Any
StoredMatrix: TypeAlias = Array | CsrArray | CscArray
# Some rows or columns of a matrix.
Selection: TypeAlias = int | slice | Iterable[int] | Positions | Mask


def as_operators(*known: np.dtype[Any], **matrices: MatrixLike) -> list[Operator]:
    """Wrap the named matrices, in the one floating type that holds them and the ``known`` types."""
    matrices = {name: _as_matrix(name, matrix) for name, matrix in matrices.items()}
    floating = [m.dtype for m in matrices.values() if np.dtype(m.dtype).kind in "fc"]
    dtype = np.result_type(np.float32, *([*known, *floating] or [np.float64]))
    if dtype.char not in "fdFD":
        raise InputError(f"LAPACK has no {dtype}: convert the matrix to float64 or complex128")
    return [_wrap(name, matrix, dtype) for name, matrix in matrices.items()]


def checked_matrix(
    name: str, matrix: MatrixLike, dtype: np.dtype[Any] | None = None
) -> StoredMatrix:
    """A stored matrix as a dense, CSR or CSC one of a floating type, with entries fit to square."""
    matrix = _as_matrix(name, matrix)
    if dtype is None:
        dtype = np.result_type(np.float32 if matrix.dtype.kind in "fc" else float, matrix.dtype)
    if not sparse.issparse(matrix):
        return _checked_entries(name, matrix.astype(dtype, copy=False))
    if matrix.format != "csc":
        matrix = matrix.tocsr()
    matrix = matrix.astype(dtype, copy=False)
    _checked_entries(name, matrix.data)
    return matrix


def check_tolerance(tol: object) -> None:
    if tol is not None and not (isinstance(tol, Real) and 0 < float(tol) < np.inf):
        raise InputError(f"tol must be a positive number, not {tol!r}")


def check_factors(f: Factors) -> None:
    if not isinstance(f, Factors):
        raise InputError(
            f"expected Factors, not {type(f).__name__}: get them from truncated_svd, "
            "or build them with Factors(u, s, v)"
        )
    if not (f.u.ndim == f.v.ndim == 2 and f.s.shape == f.u.shape[1:] == f.v.shape[1:]):
        raise InputError(
            f"u {f.u.shape}, s {f.s.shape} and v {f.v.shape} do not fit: "
            "they must be m x k, k and n x k (pass v, not its transpose)"
        )
    if f._bounds.any_known:
        return
    if not all(np.isfinite(part.sum()) for part in (f.u, f.s, f.v)):
        raise InputError("the factors hold NaN or infinity: compute them again with truncated_svd")


def check_same_shape(f: Factors, name: str, matrix: Operator) -> None:
    if f.shape != matrix.shape:
        raise InputError(
            f"the factors describe a matrix of shape {f.shape}, but {name} has shape "
            f"{matrix.shape}: pass the matrix that they were computed from"
        )


def check_stackable(B: Operator, E: Operator, *, columns: bool) -> None:
    """``E`` must fit beside ``B`` if it holds new ``columns``, and otherwise below it."""
    axis, shared = (0, "rows") if columns else (1, "columns")
    if B.shape[axis] != E.shape[axis]:
        raise InputError(
            f"B has {B.shape[axis]} {shared} and E has {E.shape[axis]}: they must be equal. "
            "To grow both ways, add the rows first and then the columns"
        )


def kept_after_removing(name: str, positions: Selection, size: int) -> Mask:
    """A mask of ``size`` entries that is false at ``positions``."""
    kept = np.ones(size, bool)
    try:
        if not isinstance(positions, slice | np.ndarray | int):
            positions = list(positions)
        kept[positions] = False
    except (IndexError, TypeError) as error:
        raise InputError(f"{name} must be positions below {size}, or a mask: {error}") from None
    return kept


def part_of(matrix: MatrixLike, whole: Operator, wanted: Mask, axis: int) -> Operator:
    """Some rows or columns. Those of a stored matrix are cut out, so they multiply alone."""
    if sparse.issparse(matrix) or isinstance(matrix, np.ndarray):
        stored = checked_matrix("B", matrix, whole.dtype)
        return _wrap("B", stored[:, wanted] if axis else stored[wanted], whole.dtype)
    return select_rows(whole.H, wanted).H if axis else select_rows(whole, wanted)


def _as_matrix(name: str, matrix: MatrixLike) -> MatrixLike:
    if not (isinstance(matrix, Operator) or sparse.issparse(matrix) or hasattr(matrix, "rmatmat")):
        try:
            matrix = np.asarray(matrix)
        except ValueError as error:
            raise InputError(f"{name} is not a matrix: its rows must have one length") from error
    if len(matrix.shape) != 2 or np.dtype(matrix.dtype).kind not in "biufc":
        raise InputError(
            f"{name} must be a two-dimensional matrix of numbers, "
            f"but has shape {matrix.shape} and type {matrix.dtype}"
        )
    return matrix


def _wrap(name: str, matrix: MatrixLike, dtype: np.dtype[Any]) -> Operator:
    if isinstance(matrix, Operator):
        if matrix.dtype == dtype:
            return matrix
        return Implicit(matrix.shape, dtype, matrix.dot, matrix.hdot)
    if isinstance(matrix, np.ndarray):
        return Dense(checked_matrix(name, matrix, dtype))
    if sparse.issparse(matrix):
        return from_sparse(checked_matrix(name, matrix, dtype))

    def checked(product: Callable[[Array], Array], rows: int) -> Callable[[Array], Array]:
        def multiply(block: Array) -> Array:
            if not block.size:  # LinearOperator cannot multiply by no vectors at all.
                return np.zeros((rows, block.shape[1]), dtype)
            return _checked_finite(name, np.array(product(block), dtype))

        return multiply

    m, n = matrix.shape
    return Implicit((m, n), dtype, checked(matrix.matmat, m), checked(matrix.rmatmat, n))


def _checked_finite(name: str, entries: Array) -> Array:
    if not np.isfinite(entries).all():
        raise InputError(f"{name} holds NaN or infinity: replace or drop those entries")
    return entries


def _checked_entries(name: str, entries: Array) -> Array:
    """The solvers square the entries, which must neither overflow nor vanish."""
    parts = (entries.real, entries.imag) if np.iscomplexobj(entries) else (entries,)
    extremes = np.array([(part.min(initial=0), part.max(initial=0)) for part in parts])
    largest = np.abs(_checked_finite(name, extremes)).max()
    limits = np.finfo(entries.dtype)
    if largest and not limits.tiny**0.35 < largest < limits.max**0.35:
        raise InputError(
            f"the largest entry of {name}, {largest:.1e}, is out of range for an SVD in "
            f"{entries.dtype}: scale the matrix"
        )
    return entries
