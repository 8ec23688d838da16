"""Tall dense blocks: their inner products, and orthonormal bases for them."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]


def adjoint(block: Array) -> Array:
    """The conjugate transpose, which for real input is a view."""
    return block.conj().T if np.iscomplexobj(block) else block.T


def epsilon(dtype: np.dtype[Any]) -> float:
    return float(np.finfo(dtype).eps)


def column_norms(block: Array) -> Array:
    norms: Array = np.sqrt(np.einsum("ij,ji->j", block, adjoint(block)).real)
    return norms


def project_out(block: Array, basis: Array) -> Array:
    """``(I - basis basis^H) block``."""
    inside: Array = basis @ (adjoint(basis) @ block)
    return np.subtract(block, inside, out=inside)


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
        values, vectors = descending_eigh(adjoint(block) @ block / np.outer(norms, norms))
        vectors /= norms[:, None]
        if attempt == 0:  # Faint directions are amplified once before they are judged.
            values = np.maximum(values, max(values[0], eps) * eps)
        else:
            values, vectors = values[values > 100 * eps], vectors[:, values > 100 * eps]
        block = block @ (vectors / np.sqrt(values))
        norms = np.ones_like(values)
        if not values.size or values[-1] > 0.02 * max(values[0], 1):
            break
    return block
