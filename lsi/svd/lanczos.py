"""The leading eigenpairs of a Gram matrix, by block Lanczos with thick restarts."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from lsi.parallel import pieces, thread_map
from lsi.svd import progress
from lsi.svd.context import SolverContext
from lsi.svd.dense import (
    Array,
    column_norms,
    descending_eigh,
    epsilon,
    inner,
    orthonormalize,
    times,
)

Gram = Callable[[Array], Array]

_WIDTH = 32
_MAX_STEPS = 2000
_LEAST_RATE = 0.15  # At which a step shrinks the logarithm of the residual.
_BASIS_ENTRIES = 1 << 25
_ROWS_AT_ONCE = 2048


def resolved_count(values: Array) -> int:
    """How many of these descending eigenvalues keep at least half their digits.

    A Gram matrix squares the condition number, so the others may be rounding noise.
    """
    return int(np.sum(values > values.max(initial=0) * math.sqrt(epsilon(values.dtype))))


def leading_eigenpairs(
    gram: Gram, size: int, dtype: np.dtype[Any], count: int, context: SolverContext
) -> tuple[Array, Array]:
    """Up to ``count`` eigenpairs of the ``size`` x ``size`` matrix that ``gram`` multiplies by.

    Pairs past ``resolved_count`` are dropped. The rest have ``|G x - value x| <= tol * value``.
    """
    width = min(_WIDTH, max(4, count // 4))
    while True:
        capacity = _capacity(size, count, width)
        if size <= capacity + 2 * width:  # The Krylov basis would fill the space.
            values, vectors = _dense(gram, size, dtype)
            break
        values, vectors = _lanczos(gram, size, dtype, count, width, capacity, context)
        if not _may_hide_copies(values, width, context.tol):
            break
        width *= 4
    count = resolved_count(values[:count])
    return values[:count], np.ascontiguousarray(vectors[:, :count])


def _capacity(size: int, count: int, width: int) -> int:
    """How many vectors the basis may hold. A shorter one saves memory, and costs restarts."""
    ample = max(9 * count // 2, count + 16 * width)
    short = max(5 * count // 2, count + 8 * width)
    return min(ample, max(short, _BASIS_ENTRIES // max(size, 1)))


def _dense(gram: Gram, size: int, dtype: np.dtype[Any]) -> tuple[Array, Array]:
    identity = np.eye(size, dtype=dtype)
    panels = np.array_split(identity, size // 128 + 1, axis=1)
    return descending_eigh(np.hstack([gram(np.ascontiguousarray(panel)) for panel in panels]))


def _may_hide_copies(values: Array, width: int, tol: float) -> bool:
    """A Krylov space holds at most ``width`` copies of one eigenvalue. Is any that full?"""
    if len(values) <= width:
        return False
    blur = max(tol**2, 1000 * epsilon(values.dtype))
    first, last = values[: 1 - width], values[width - 1 :]
    return bool(np.any((first - last <= blur * first) & (last > values[-1] * (1 + blur))))


def _lanczos(
    gram: Gram,
    size: int,
    dtype: np.dtype[Any],
    count: int,
    width: int,
    capacity: int,
    context: SolverContext,
) -> tuple[Array, Array]:
    krylov = _KrylovSpace(size, dtype, width, capacity)
    block = orthonormalize(context.random(size, width, dtype))
    next_check = max(2 * count, count + width)  # As a number of basis vectors.
    last_check = _Check(step=0, excess=1.0)
    expected_steps = capacity / width  # Until a check shows how fast it converges.
    for step in range(1, _MAX_STEPS + 1):
        progress.tell((step - 1) / max(expected_steps, step))
        krylov.append(block)
        remainder = krylov.absorb(gram(block))
        block = _next_block(remainder, krylov.basis, context)
        if krylov.used < next_check and not krylov.full and step < _MAX_STEPS:
            continue

        values, vectors = krylov.ritz_pairs()
        wanted = resolved_count(values[:count])
        # The residual of a Ritz vector comes only from its part in the newest block.
        errors = column_norms(inner(block, remainder) @ vectors[-width:, :wanted])
        allowed = context.tol * values[:wanted] + 10 * epsilon(dtype) * values[0]
        check = _Check(step, excess=float((errors / allowed).max(initial=0)))
        if check.excess <= 1:
            break
        if krylov.full and step < _MAX_STEPS:
            krylov.restart(values, vectors, kept=count + (krylov.used - count) // 3)
        # Skip the steps that convergence at this pace needs, and at least as many as a check costs.
        remaining = _steps_to_converge(last_check, check)
        expected_steps = step + remaining + 1
        blocks = krylov.used / width
        skipped = min(max(remaining, blocks / 16), blocks / 3)
        next_check = krylov.used + width * math.ceil(skipped)
        last_check = check
    else:
        context.unconverged.append(check.excess * context.tol)
    context.iterations["lanczos"] += step
    return values[:wanted] * krylov.scale, krylov.finish(vectors[:, :wanted])


class _KrylovSpace:
    """An orthonormal basis that grows by blocks, and the Gram matrix projected on it."""

    def __init__(self, size: int, dtype: np.dtype[Any], width: int, capacity: int) -> None:
        self._width = width
        self._capacity = capacity
        self._rows = np.empty((capacity, size), dtype)  # A basis vector to a row.
        self._projected = np.zeros((capacity, capacity), dtype)
        # The first basis vector that the next image can overlap.
        self._coupled = 0
        self.used = 0
        # Images are divided by the largest entry of the first, so that squaring cannot overflow.
        self.scale = 0.0

    @property
    def _vectors(self) -> Array:
        return self._rows.T

    @property
    def basis(self) -> Array:
        return self._vectors[:, : self.used]

    @property
    def full(self) -> bool:
        return self.used + self._width > self._capacity

    def append(self, block: Array) -> None:
        new = slice(self.used, self.used + self._width)
        # Transposing is several times faster within the cache.
        for piece in pieces(len(block)):
            self._vectors[piece, new] = block[piece]
        self.used = new.stop

    def absorb(self, image: Array) -> Array:
        """Record the newest block's ``image``, and reduce it in place to what the basis lacks."""
        self.scale = self.scale or float(np.abs(image).max()) or 1.0
        image /= self.scale
        newest = slice(self.used - self._width, self.used)
        # In exact arithmetic the image touches only the last two blocks of the basis.
        near = slice(self._coupled, self.used)
        overlap = inner(self._vectors[:, near], image)
        self._projected[near, newest] = overlap
        image -= times(self._vectors[:, near], overlap)
        self._coupled = newest.start
        return image

    def ritz_pairs(self) -> tuple[Array, Array]:
        """The values, divided by ``scale``, and the vectors as coordinates in the basis."""
        return descending_eigh(self._projected[: self.used, : self.used])

    def restart(self, values: Array, vectors: Array, kept: int) -> None:
        """The thick restart: shrink the basis to its ``kept`` leading Ritz vectors."""
        self._rotate(vectors[:, :kept])
        self._projected[:] = 0
        self._projected[:kept, :kept] = np.diag(values[:kept])
        self._coupled = 0

    def finish(self, vectors: Array) -> Array:
        """The Ritz vectors with these coordinates. The rest of the basis is freed first."""
        self._rotate(vectors)
        self._rows.resize((self.used, len(self._vectors)), refcheck=False)  # No view is alive.
        return np.ascontiguousarray(self._vectors)

    def _rotate(self, vectors: Array) -> None:
        """Replace the basis by its product with ``vectors``, in its own memory."""
        coordinates = np.ascontiguousarray(vectors.T)

        def rotate(piece: slice) -> None:
            rows = self.basis[piece].T
            rows[: len(coordinates)] = coordinates @ rows

        thread_map(rotate, pieces(len(self._vectors), _ROWS_AT_ONCE))
        self.used = len(coordinates)


class _Check(NamedTuple):
    """A test of convergence."""

    step: int
    excess: float  # The worst residual, as a multiple of what is allowed.


def _steps_to_converge(earlier: _Check, latest: _Check) -> float:
    """An estimate, which takes the residuals to go on falling at the same rate."""
    rate = math.log(earlier.excess / latest.excess) / (latest.step - earlier.step)
    return math.log(latest.excess) / max(_LEAST_RATE, rate)


def _next_block(image: Array, basis: Array, context: SolverContext) -> Array:
    """Orthonormalise ``image``. Where the Krylov space has run out, go on in random directions."""
    block = orthonormalize(image, against=basis)
    if missing := image.shape[1] - block.shape[1]:
        fresh = context.random(len(image), missing, image.dtype)
        block = np.hstack([block, orthonormalize(fresh, against=np.hstack([basis, block]))])
    return block
