"""Many vectors in 16 bits an entry, which halves what an index stores and an update writes.

An entry is off by at most 1 / 65,534 of the largest in its vector. That is a thousandth of the
residual that the solvers leave in an index of this size.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from lsi.arrays import Positions, Vector, Vectors, Weights
from lsi.parallel import in_pieces

# Fewer vectors than this take little room as they are, and are solved to more digits.
_WORTH_PACKING = 20_000
_LARGEST_CODE = np.iinfo(np.int16).max
_LEAST_STEP = np.finfo(np.float32).tiny  # A smaller one would lose digits itself.


@dataclass(frozen=True, eq=False)
class Packed:
    """Each row as whole multiples of its own step. Picking rows gives floats, as from an array."""

    codes: NDArray[np.int16]
    steps: Weights

    def __len__(self) -> int:
        return len(self.steps)

    def __getitem__(self, rows: slice | Positions) -> Vectors:
        codes = self.codes[rows] if isinstance(rows, slice) else self.codes.take(rows, axis=0)
        floats = codes.astype(np.float32)
        floats *= self.steps[rows][:, None]
        return floats

    @property
    def shape(self) -> tuple[int, ...]:
        return self.codes.shape


StoredVectors: TypeAlias = Vectors | Packed


class SideBySide:
    """Blocks with the same rows as one, from which rows can be picked."""

    def __init__(self, *blocks: StoredVectors) -> None:
        self._blocks = [block for block in blocks if block.shape[1]]

    def __getitem__(self, rows: Positions) -> Vectors:
        return np.hstack([block[rows] for block in self._blocks])


def for_storing(vectors: Vectors) -> StoredVectors:
    if len(vectors) < _WORTH_PACKING or not vectors.size:
        return np.ascontiguousarray(vectors)
    packed = Packed(np.empty(vectors.shape, np.int16), np.empty(len(vectors), np.float32))

    def pack(rows: slice) -> None:
        scaled = np.abs(vectors[rows])
        steps = packed.steps[rows] = (scaled.max(axis=1) / _LARGEST_CODE).clip(min=_LEAST_STEP)
        np.divide(vectors[rows], steps[:, None], out=scaled)
        packed.codes[rows] = np.rint(scaled, out=scaled)

    in_pieces(pack, len(vectors), worth=True)
    return packed


def as_floats(vectors: StoredVectors) -> Vectors:
    """Those that are not packed are not copied."""
    if not isinstance(vectors, Packed):
        return vectors
    floats = np.empty(vectors.shape, np.float32)

    def unpack(rows: slice) -> None:
        floats[rows] = vectors[rows]

    in_pieces(unpack, len(vectors), worth=True)
    return floats


def unscaled(vectors: StoredVectors, rows: Positions) -> tuple[Vectors, Weights | float]:
    """Some ascending rows as floats, and the factors that they lack, to be applied to products."""
    are_adjacent = rows[-1] - rows[0] < len(rows)
    picked = slice(rows[0], rows[-1] + 1) if are_adjacent else rows
    if isinstance(vectors, Packed):
        return vectors.codes[picked].astype(np.float32), vectors.steps[picked]
    return vectors[picked], 1


def products(vectors: StoredVectors, x: Vector) -> Weights:
    """``vectors @ x``"""
    if not isinstance(vectors, Packed):
        return vectors @ x
    return _of_each(lambda piece: piece @ x, vectors)


def scaled_lengths(vectors: StoredVectors, s: Weights) -> Weights:
    """The length of each row of ``vectors * s``."""
    return _of_each(lambda piece: np.sqrt(np.square(piece) @ np.square(s)), vectors)


def _of_each(measure: Callable[[Vectors], Weights], vectors: StoredVectors) -> Weights:
    """A measure that is proportional to its vector, so that it can be taken of the codes."""
    rows = vectors.codes if isinstance(vectors, Packed) else vectors
    values = np.empty(len(rows), np.float32)

    def of_piece(piece: slice) -> None:
        values[piece] = measure(rows[piece].astype(np.float32, copy=False))

    in_pieces(of_piece, len(rows), worth=len(rows) >= _WORTH_PACKING)
    return values * vectors.steps if isinstance(vectors, Packed) else values
