"""What the solvers see of a matrix: its shape, its type and its products with blocks of vectors."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse

from lsi.parallel import cores, thread_map
from lsi.svd.dense import Array, adjoint, inner, times, total

# Below this many entries, starting a thread costs more than the product.
_ENTRIES_PER_THREAD = 100_000


class Operator(ABC):
    """A matrix ``A``. Every product returns a new array, which the caller may overwrite."""

    shape: tuple[int, int]
    dtype: np.dtype[Any]

    @abstractmethod
    def dot(self, x: Array) -> Array:
        """``A x``"""

    @abstractmethod
    def hdot(self, y: Array) -> Array:
        """``A^H y``"""

    def gram(self, y: Array) -> Array:
        """``A A^H y``"""
        return self.dot(self.hdot(y))

    def cogram(self, x: Array) -> Array:
        """``A^H A x``"""
        return self.hdot(self.dot(x))

    @property
    def H(self) -> "Operator":
        return Adjoint(self)


class Adjoint(Operator):
    """The conjugate transpose of an operator. It turns every row update into a column update."""

    def __init__(self, original: Operator) -> None:
        self.original, self.shape, self.dtype = original, original.shape[::-1], original.dtype

    def dot(self, x: Array) -> Array:
        return self.original.hdot(x)

    def hdot(self, y: Array) -> Array:
        return self.original.dot(y)

    def gram(self, y: Array) -> Array:
        return self.original.cogram(y)

    def cogram(self, x: Array) -> Array:
        return self.original.gram(x)

    @property
    def H(self) -> Operator:
        return self.original


class Dense(Operator):
    """A NumPy array."""

    def __init__(self, matrix: Array) -> None:
        self.matrix, self.shape, self.dtype = matrix, (len(matrix), matrix.shape[1]), matrix.dtype

    def dot(self, x: Array) -> Array:
        return times(self.matrix, x)

    def hdot(self, y: Array) -> Array:
        return inner(self.matrix, y)


class Sparse(Operator):
    """A SciPy sparse array, on one thread."""

    def __init__(self, matrix: Any) -> None:
        self.matrix, self.shape, self.dtype = matrix, matrix.shape, matrix.dtype
        self._adjoint = adjoint(matrix)

    def dot(self, x: Array) -> Array:
        return np.asarray(self.matrix @ x)

    def hdot(self, y: Array) -> Array:
        return np.asarray(self._adjoint @ y)


class Implicit(Operator):
    """A matrix known only through two functions."""

    def __init__(
        self,
        shape: tuple[int, int],
        dtype: np.dtype[Any],
        dot: Callable[[Array], Array],
        hdot: Callable[[Array], Array],
    ) -> None:
        self.shape, self.dtype, self._dot, self._hdot = shape, dtype, dot, hdot

    def dot(self, x: Array) -> Array:
        return self._dot(x)

    def hdot(self, y: Array) -> Array:
        return self._hdot(y)


class Stacked(Operator):
    """Operators one above another, as in ``[B; E]``."""

    def __init__(self, parts: Sequence[Operator]) -> None:
        edges = np.cumsum([0, *(part.shape[0] for part in parts)]).tolist()
        self.parts = list(zip(parts, (slice(*pair) for pair in pairwise(edges)), strict=True))
        self.shape = (edges[-1], parts[0].shape[1])
        self.dtype = np.result_type(*(part.dtype for part in parts))

    def each(self, product: Callable[[Operator, slice], Array]) -> list[Array]:
        return [product(part, rows) for part, rows in self.parts]

    def dot(self, x: Array) -> Array:
        return np.concatenate(self.each(lambda part, _: part.dot(x)))

    def hdot(self, y: Array) -> Array:
        return total(self.each(lambda part, rows: part.hdot(y[rows])))

    def cogram(self, x: Array) -> Array:
        return total(self.each(lambda part, _: part.cogram(x)))


class Threaded(Stacked):
    """A stack whose parts multiply at the same time: SciPy's sparse products release the GIL."""

    def each(self, product: Callable[[Operator, slice], Array]) -> list[Array]:
        return thread_map(lambda pair: product(*pair), self.parts)


def select_rows(A: Operator, kept: Array) -> Operator:
    """The rows of ``A`` that the mask ``kept`` marks."""

    def hdot(y: Array) -> Array:
        spread = np.zeros((A.shape[0], y.shape[1]), y.dtype)
        spread[kept] = y
        return A.hdot(spread)

    return Implicit((int(kept.sum()), A.shape[1]), A.dtype, lambda x: A.dot(x)[kept], hdot)


def from_sparse(matrix: Any) -> Operator:
    """Cut a sparse matrix along its compressed axis into equal work for each core."""
    if matrix.format == "csc":
        return from_sparse(adjoint(matrix)).H
    matrix = sparse.csr_array(matrix)
    threads = min(cores(), matrix.nnz // _ENTRIES_PER_THREAD)
    if threads < 2:
        return Sparse(matrix)
    cuts = np.searchsorted(matrix.indptr, np.arange(threads) * (matrix.nnz / threads))
    edges = pairwise([*cuts, matrix.shape[0]])
    return Threaded([Sparse(_row_view(matrix, *edge)) for edge in edges])


def _row_view(matrix: Any, start: int, stop: int) -> Any:
    entries = slice(matrix.indptr[start], matrix.indptr[stop])
    pointers = matrix.indptr[start : stop + 1] - matrix.indptr[start]
    return sparse.csr_array(
        (matrix.data[entries], matrix.indices[entries], pointers),
        shape=(stop - start, matrix.shape[1]),
    )
