"""Products with a large real sparse matrix, at twice the speed of SciPy's.

SciPy's loops are built for the oldest processor that it supports, and these for the one at hand.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np

from lsi.arrays import CsrArray, Positions
from lsi.compiled import kernel
from lsi.parallel import thread_map
from lsi.svd.dense import Array, total
from lsi.svd.operators import Operator

_CACHE_LINE = 64
# cogram takes this many rows at a time, so that both products find their entries in the cache.
_STRIP = 1024
_PANEL = 64  # Columns.


class CompiledSparse(Operator):
    """A CSR matrix, with a thread for the rows between each two ``edges``."""

    def __init__(self, matrix: CsrArray, edges: list[int]) -> None:
        self.shape, self.dtype = matrix.shape, matrix.dtype
        self._shares = list(pairwise(edges))
        self._pointers = matrix.indptr
        self._data = matrix.data
        # Unsigned indices spare the kernels Python's test for negative ones.
        self._indices = matrix.indices.view(f"u{matrix.indices.itemsize}")

    def dot(self, x: Array) -> Array:
        x = _contiguous(x, self.dtype)
        out = _zeros(self.shape[0], x)

        def share(rows: tuple[int, int]) -> None:
            start, stop = rows
            _gather(*self._rows(start, stop), _read_only(x), out[start:stop])

        thread_map(share, self._shares)
        return out

    def hdot(self, y: Array) -> Array:
        y = _contiguous(y, self.dtype)
        threads = len(self._shares)
        if not 1 < threads <= y.shape[1] // _PANEL:
            return self._hdot_in_strips(y, lambda start, stop: y[start:stop])
        # A wide block is shared out by its columns, so no thread needs a whole copy of the result.
        out = np.empty((self.shape[1], y.shape[1]), y.dtype)

        def share(first: int) -> None:
            panel = np.ascontiguousarray(y[:, first : first + _PANEL])
            part = _zeros(len(out), panel)
            _scatter(*self._rows(0, len(y)), _read_only(panel), part)
            out[:, first : first + _PANEL] = part

        thread_map(share, range(0, y.shape[1], _PANEL))
        return out

    def cogram(self, x: Array) -> Array:
        x = _contiguous(x, self.dtype)

        def image(start: int, stop: int) -> Array:
            out = _zeros(stop - start, x)
            _gather(*self._rows(start, stop), _read_only(x), out)
            return out

        return self._hdot_in_strips(x, image)

    def _hdot_in_strips(self, like: Array, y_of: Callable[[int, int], Array]) -> Array:
        """``A^H y``, where ``y_of(start, stop)`` gives those rows of ``y``."""

        def share(rows: tuple[int, int]) -> Array:
            out = _zeros(self.shape[1], like)
            first, end = rows
            for start, stop in pairwise([*range(first, end, _STRIP), end]):
                _scatter(*self._rows(start, stop), _read_only(y_of(start, stop)), out)
            return out

        return total(thread_map(share, self._shares))

    def _rows(self, start: int, stop: int) -> tuple[Positions, Positions, Array]:
        return (
            _read_only(self._pointers[start : stop + 1]),
            _read_only(self._indices),
            _read_only(self._data),
        )


def _zeros(rows: int, like: Array) -> Array:
    """Aligned, so that a row of 32 floats is two cache lines and not three."""
    size = rows * like.shape[1] * like.itemsize
    memory = np.zeros(size + _CACHE_LINE, np.uint8)
    skip = -memory.ctypes.data % _CACHE_LINE
    return memory[skip : skip + size].view(like.dtype).reshape(rows, like.shape[1])


def _contiguous(block: Array, dtype: np.dtype[Any]) -> Array:
    block = np.ascontiguousarray(block, np.result_type(block, dtype))
    if block.ctypes.data % _CACHE_LINE and block.shape[1] <= 64:
        aligned = _zeros(len(block), block)
        aligned[:] = block
        return aligned
    return block


def _read_only(array: Array) -> Array:
    """Numba would compile a kernel again for each mixture of writable and read-only arguments."""
    view = array.view()
    view.flags.writeable = False
    return view


@kernel
def _gather(pointers: Positions, indices: Positions, data: Array, x: Array, out: Array) -> None:
    """``out += A x``, four entries at a time, which quarters the traffic on ``out``."""
    for row in range(len(pointers) - 1):
        at, end = pointers[row], pointers[row + 1]
        while at + 4 <= end:
            a, b, c, d = data[at], data[at + 1], data[at + 2], data[at + 3]
            i, j, k, m = indices[at], indices[at + 1], indices[at + 2], indices[at + 3]
            for n in range(x.shape[1]):
                out[row, n] += a * x[i, n] + b * x[j, n] + c * x[k, n] + d * x[m, n]
            at += 4
        for last in range(at, end):
            a, i = data[last], indices[last]
            for n in range(x.shape[1]):
                out[row, n] += a * x[i, n]


@kernel
def _scatter(pointers: Positions, indices: Positions, data: Array, y: Array, out: Array) -> None:
    """``out += A^T y``"""
    for row in range(len(pointers) - 1):
        for at in range(pointers[row], pointers[row + 1]):
            a, i = data[at], indices[at]
            for n in range(y.shape[1]):
                out[i, n] += a * y[row, n]
