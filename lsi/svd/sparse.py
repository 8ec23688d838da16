"""SciPy's sparse matrices as operators that use every core."""

from collections.abc import Callable
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse

from lsi.parallel import cores, thread_map
from lsi.svd.dense import Array, adjoint
from lsi.svd.operators import Operator, Stacked

# The entries at which a second thread, and then loading the compiled kernels, begin to pay.
_ENTRIES_PER_THREAD, _ENTRIES_TO_COMPILE = 100_000, 2_000_000


def from_sparse(matrix: Any, threads: int | None = None) -> Operator:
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


class _Sparse(Operator):
    """A batch touches few of the columns, so its products can leave the empty ones out."""

    def __init__(self, matrix: Any) -> None:
        self.shape, self.dtype = matrix.shape, matrix.dtype
        self._matrix, self._adjoint = matrix, adjoint(matrix)

    def dot(self, x: Array) -> Array:
        return np.asarray(self._matrix @ x)

    def hdot(self, y: Array) -> Array:
        return np.asarray(self._adjoint @ y)

    def add_hdot(self, y: Array, out: Array) -> None:
        used, _, packed_adjoint = self._packed
        out[used] += packed_adjoint @ y

    def gram(self, y: Array) -> Array:
        _, packed, packed_adjoint = self._packed
        return np.asarray(packed @ (packed_adjoint @ y))

    @cached_property
    def _packed(self) -> tuple[Array, Any, Any]:
        """The columns in use, the matrix of only those, and its adjoint."""
        used = np.flatnonzero(np.bincount(self._matrix.indices))
        packed = self._matrix[:, used]
        return used, packed, adjoint(packed)


class _Threaded(Stacked):
    """A stack whose parts multiply at the same time: SciPy's sparse products release the GIL."""

    def each(self, product: Callable[[Operator, slice], Array]) -> list[Array]:
        return thread_map(lambda pair: product(*pair), self.parts)
