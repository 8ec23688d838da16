"""What the solvers see of a matrix: its shape, its type and its products with blocks of vectors."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from lsi.arrays import Mask
from lsi.svd.dense import Array, inner, times, total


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

    def add_hdot(self, y: Array, out: Array) -> None:
        """``out += A^H y``"""
        out += self.hdot(y)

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
        self.original = original
        self.shape = original.shape[::-1]
        self.dtype = original.dtype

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
        self.matrix = matrix
        self.shape = (len(matrix), matrix.shape[1])
        self.dtype = matrix.dtype

    def dot(self, x: Array) -> Array:
        return times(self.matrix, x)

    def hdot(self, y: Array) -> Array:
        return inner(self.matrix, y)


class Implicit(Operator):
    """A matrix known only through two functions."""

    def __init__(
        self,
        shape: tuple[int, int],
        dtype: np.dtype[Any],
        dot: Callable[[Array], Array],
        hdot: Callable[[Array], Array],
    ) -> None:
        self.shape = shape
        self.dtype = dtype
        self._dot = dot
        self._hdot = hdot

    def dot(self, x: Array) -> Array:
        return self._dot(x)

    def hdot(self, y: Array) -> Array:
        return self._hdot(y)


class Stacked(Operator):
    """Operators one above another, as in ``[B; E]``."""

    def __init__(self, parts: Sequence[Operator]) -> None:
        edges = np.cumsum([0, *(part.shape[0] for part in parts)]).tolist()
        rows = [slice(start, stop) for start, stop in pairwise(edges)]
        self.parts = list(zip(parts, rows, strict=True))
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


def select_rows(A: Operator, kept: Mask | slice) -> Operator:
    """The rows of ``A`` that a mask or a slice picks."""

    def hdot(y: Array) -> Array:
        spread = np.zeros((A.shape[0], y.shape[1]), y.dtype)
        spread[kept] = y
        return A.hdot(spread)

    rows = len(np.arange(A.shape[0])[kept])
    return Implicit((rows, A.shape[1]), A.dtype, lambda x: A.dot(x)[kept], hdot)
