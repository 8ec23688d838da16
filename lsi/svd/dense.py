"""Tall dense blocks: their inner products, and orthonormal bases for them."""

from itertools import pairwise
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from lsi.arrays import Positions
from lsi.parallel import cores, in_pieces, thread_map

# Unlike the names in lsi.arrays, this fixes no dtype: the solvers work in float32, float64,
# complex64 or complex128, whichever the matrix has.
Array: TypeAlias = NDArray[Any]

# Below this many multiplications, starting a thread costs more than it saves.
_WORK_PER_THREAD = 15_000_000
_ENTRIES_PER_THREAD = 1_000_000  # The same for copying.


class Tall(Protocol):
    """A block from which rows can be picked: an array, or something that unpacks them."""

    def __getitem__(self, rows: Positions, /) -> Array: ...


def adjoint(block: Array) -> Array:
    """The conjugate transpose, which for real input is a view."""
    return block.conj().T if np.iscomplexobj(block) else block.T


def epsilon(dtype: np.dtype[Any]) -> float:
    return float(np.finfo(dtype).eps)


def column_norms(block: Array) -> Array:
    norms: Array = np.sqrt(np.einsum("ij,ji->j", block, adjoint(block)).real)
    return norms


def times(tall: Array, small: Array, out: Array | None = None) -> Array:
    """``tall small``, on all cores."""
    if out is None:
        out = np.empty((len(tall), small.shape[1]), np.result_type(tall, small))
    shares = _rows_per_thread(tall, small)
    thread_map(lambda rows: np.matmul(tall[rows], small, out=out[rows]), shares)
    return out


def times_in_place(tall: Array, small: Array) -> Array:
    """``tall small``, for a caller that is done with ``tall``. Another width takes new memory."""
    if small.shape[0] != small.shape[1]:
        return times(tall, small)

    def rotate(rows: slice) -> None:
        tall[rows] = tall[rows] @ small

    in_pieces(rotate, len(tall), worth=tall.size > _ENTRIES_PER_THREAD)
    return tall


def inner(left: Array, right: Array) -> Array:
    """``left^H right`` for two tall blocks, on all cores."""
    shares = _rows_per_thread(left, right)
    return total(thread_map(lambda rows: adjoint(left[rows]) @ right[rows], shares))


def rows_of(block: Tall, rows: Positions, room: int = 0) -> Array:
    """``block[rows]`` on all cores, with ``room`` for so many more, which are zero."""
    none = block[rows[:0]]
    out = np.zeros((len(rows) + room, none.shape[1]), none.dtype)
    filled = out[: len(rows)]

    def fill(piece: slice) -> None:
        filled[piece] = block[rows[piece]]

    in_pieces(fill, len(rows), worth=out.size > _ENTRIES_PER_THREAD)
    return out


def total(blocks: list[Array]) -> Array:
    """The sum, in the memory of the first block."""
    for block in blocks[1:]:
        blocks[0] += block
    return blocks[0]


def _rows_per_thread(tall: Array, other: Array) -> list[slice]:
    threads = max(1, min(cores(), tall.size * other.shape[1] // _WORK_PER_THREAD))
    edges = [len(tall) * i // threads for i in range(threads + 1)]
    return [slice(start, stop) for start, stop in pairwise(edges)]


def project_out(block: Array, basis: Array) -> Array:
    """``(I - basis basis^H) block``."""
    inside = times(basis, inner(basis, block))
    np.subtract(block, inside, out=inside)
    return inside


def descending_eigh(matrix: Array) -> tuple[Array, Array]:
    """Eigenpairs of a Hermitian matrix, largest first, read from its upper triangle."""
    values, vectors = np.linalg.eigh(matrix, UPLO="U")
    return values[::-1].copy(), vectors[:, ::-1].copy()


def orthonormalize(block: Array, against: Array | None = None) -> Array:
    """An orthonormal basis for the part of ``block`` outside the orthonormal ``against``.

    Dependent columns are dropped, so the result may be narrower. Each pass whitens the block with
    the eigenvectors of its Gram matrix, which is all matrix products and several times faster than
    Householder QR. A pass leaves an error of epsilon over the smallest eigenvalue, so passes
    repeat until that eigenvalue is large.
    """
    eps = epsilon(block.dtype)
    norms = column_norms(block)
    if not norms.all():
        block, norms = block[:, norms > 0], norms[norms > 0]
    for attempt in range(6):
        if not block.shape[1]:
            break
        if against is not None:
            block = project_out(block, against)
        values, vectors = descending_eigh(inner(block, block) / np.outer(norms, norms))
        vectors /= norms[:, None]
        if attempt == 0:  # Faint directions are amplified once before they are judged.
            values = np.maximum(values, max(values[0], eps) * eps)
        else:
            independent = values > 100 * eps
            values, vectors = values[independent], vectors[:, independent]
        block = times(block, vectors / np.sqrt(values))
        norms = np.ones_like(values)
        if not values.size or values[-1] > 0.02 * max(values[0], 1):
            break
    return block
