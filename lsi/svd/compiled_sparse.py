"""Products with a large real sparse matrix, at several times the speed of SciPy's.

A dense block is multiplied a *panel* of columns at a time. A panel's width is known when the loops
are compiled, so that each entry of the matrix costs a few vector instructions and no loop.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from lsi.arrays import CsrArray, Positions
from lsi.compiled import kernel, read_only
from lsi.parallel import thread_map
from lsi.svd.dense import Array, total
from lsi.svd.operators import Operator

_CACHE_LINE = 64
_PANEL = 32


class CompiledSparse(Operator):
    """A CSR matrix, with a thread for the rows between each two ``edges``."""

    def __init__(self, matrix: CsrArray, edges: list[int]) -> None:
        self.shape, self.dtype = matrix.shape, matrix.dtype
        self._shares = [slice(start, stop) for start, stop in pairwise(edges)]
        # Unsigned places spare the kernels Python's test for negative ones.
        self._pointers = matrix.indptr.astype(np.uint64)
        self._indices = matrix.indices.view(f"u{matrix.indices.itemsize}")
        self._data = matrix.data

    def dot(self, x: Array) -> Array:
        return self._by_panels(self._dot, x, self.shape[0])

    def hdot(self, y: Array) -> Array:
        return self._by_panels(self._hdot, y, self.shape[1])

    def cogram(self, x: Array) -> Array:
        return self._by_panels(lambda panel: self._hdot(self._dot(panel)), x, self.shape[1])

    def _by_panels(self, product: Callable[[Array], Array], block: Array, rows: int) -> Array:
        if np.iscomplexobj(block):
            real, imaginary = (self._by_panels(product, b, rows) for b in (block.real, block.imag))
            return real + 1j * imaginary
        dtype = np.result_type(block, self.dtype)
        if block.shape[1] == _PANEL:
            return product(_as_panel(block, dtype))
        out = np.empty((rows, block.shape[1]), dtype)
        for first in range(0, block.shape[1], _PANEL):
            columns = block[:, first : first + _PANEL]
            image = product(_as_panel(columns, dtype))
            out[:, first : first + _PANEL] = image[:, : columns.shape[1]]
        return out

    def _dot(self, x: Array) -> Array:
        out = _zeros(self.shape[0], x.dtype)
        thread_map(lambda rows: _gather(*self._rows(rows), read_only(x), out[rows]), self._shares)
        return out

    def _hdot(self, y: Array) -> Array:
        def share(rows: slice) -> Array:
            out = _zeros(self.shape[1], y.dtype)
            _scatter(*self._rows(rows), read_only(y[rows]), out)
            return out

        return total(thread_map(share, self._shares))

    def _rows(self, rows: slice) -> tuple[Positions, Positions, Array]:
        pointers = self._pointers[rows.start : rows.stop + 1]
        return read_only(pointers), read_only(self._indices), read_only(self._data)


def _zeros(rows: int, dtype: np.dtype[Any]) -> Array:
    """An aligned panel, so that a row of 32 floats is two cache lines and not three."""
    size = rows * _PANEL * dtype.itemsize
    memory = np.zeros(size + _CACHE_LINE, np.uint8)
    skip = -memory.ctypes.data % _CACHE_LINE
    return memory[skip : skip + size].view(dtype).reshape(rows, _PANEL)


def _as_panel(columns: Array, dtype: np.dtype[Any]) -> Array:
    panel = _zeros(len(columns), dtype)
    panel[:, : columns.shape[1]] = columns
    return panel


@kernel
def _gather(pointers: Positions, indices: Positions, data: Array, x: Array, out: Array) -> None:
    """``out += A x``"""
    for row in range(len(pointers) - 1):
        for at in range(pointers[row], pointers[row + 1]):
            _add_multiple(out, row, data[at], x, indices[at])


@kernel
def _scatter(pointers: Positions, indices: Positions, data: Array, y: Array, out: Array) -> None:
    """``out += A^T y``"""
    for row in range(len(pointers) - 1):
        for at in range(pointers[row], pointers[row + 1]):
            _add_multiple(out, indices[at], data[at], y, row)


@intrinsic  # type: ignore[untyped-decorator]
def _add_multiple(typing: Any, out: Any, i: Any, factor: Any, x: Any, j: Any) -> Any:
    """``out[i] += factor * x[j]`` for two panels, as one operation on vectors.

    A loop is a third as fast, since it must check each time whether the two rows overlap.
    """

    def generate(context: Any, builder: Any, signature: Any, values: list[Any]) -> None:
        vector = ir.VectorType(context.get_value_type(out.dtype), _PANEL)
        alignment = out.dtype.bitwidth // 8

        def address(panel: int, row: int) -> Any:
            array = context.make_array(signature.args[panel])(context, builder, values[panel])
            return builder.gep(builder.bitcast(array.data, vector.as_pointer()), [values[row]])

        target, source = address(0, 1), address(3, 4)
        first_lane = ir.Constant(ir.VectorType(ir.IntType(32), _PANEL), None)
        factors = builder.insert_element(ir.Constant(vector, None), values[2], ir.IntType(32)(0))
        factors = builder.shuffle_vector(factors, factors, first_lane)
        product = builder.fmul(factors, builder.load(source, align=alignment), flags=["contract"])
        result = builder.fadd(product, builder.load(target, align=alignment), flags=["contract"])
        builder.store(result, target, align=alignment)

    return types.void(out, types.intp, out.dtype, x, types.intp), generate
