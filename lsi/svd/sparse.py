"""SciPy's sparse matrices as operators that use every core."""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse

from lsi.arrays import CscArray, CsrArray, Positions
from lsi.forking import cached_property
from lsi.parallel import cores, thread_map
from lsi.svd.dense import Array, adjoint
from lsi.svd.operators import Operator, Stacked

# The entries at which a second thread, and then loading the compiled kernels, begin to pay.
_ENTRIES_PER_THREAD = 100_000
_ENTRIES_TO_COMPILE = 2_000_000


def from_sparse(matrix: CsrArray | CscArray, threads: int | None = None) -> Operator:
    """Cut a sparse matrix along its compressed axis into equal work for each core."""
    if matrix.format == "csc":
        return from_sparse(adjoint(matrix), threads).H
    matrix = sparse.csr_array(matrix)
    threads = max(1, min(threads or cores(), matrix.nnz // _ENTRIES_PER_THREAD))
    cuts = np.searchsorted(matrix.indptr, np.arange(threads) * (matrix.nnz / threads))
    edges = [*cuts.tolist(), matrix.shape[0]]
    if matrix.nnz >= _ENTRIES_TO_COMPILE and matrix.dtype.kind == "f":
        from lsi.svd.compiled_sparse import CompiledSparse

        return CompiledSparse(matrix, edges)
    if threads == 1:
        return _Sparse(matrix)
    return _Threaded([_Sparse(matrix[start:stop]) for start, stop in pairwise(edges)])


class _UsedColumns(NamedTuple):
    """A matrix without its empty columns."""

    positions: Positions
    matrix: CsrArray
    adjoint: CscArray


class _Sparse(Operator):
    """A batch touches few of the columns, so its products can leave the empty ones out."""

    def __init__(self, matrix: CsrArray) -> None:
        self.shape, self.dtype = matrix.shape, matrix.dtype
        self._matrix = matrix
        self._adjoint = adjoint(matrix)

    def dot(self, x: Array) -> Array:
        if x.flags.c_contiguous:
            return np.asarray(self._matrix @ x)
        return np.asarray(self._used.matrix @ x[self._used.positions])  # Or SciPy copies it all.

    def hdot(self, y: Array) -> Array:
        return np.asarray(self._adjoint @ y)

    def add_hdot(self, y: Array, out: Array) -> None:
        out[self._used.positions] += self._used.adjoint @ y

    def gram(self, y: Array) -> Array:
        return np.asarray(self._used.matrix @ (self._used.adjoint @ y))

    @cached_property
    def _used(self) -> _UsedColumns:
        positions = np.flatnonzero(np.bincount(self._matrix.indices))
        matrix = self._matrix[:, positions]
        return _UsedColumns(positions, matrix, adjoint(matrix))


class _Threaded(Stacked):
    """A stack whose parts multiply at the same time: SciPy's sparse products release the GIL."""

    def each(self, product: Callable[[Operator, slice], Array]) -> list[Array]:
        return thread_map(lambda pair: product(*pair), self.parts)
