"""The leading eigenpairs of a Gram matrix, by block Lanczos with thick restarts."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from lsi.svd.dense import (
    Array,
    column_norms,
    descending_eigh,
    epsilon,
    inner,
    orthonormalize,
    times,
)
from lsi.svd.job import Job

Gram = Callable[[Array], Array]

_WIDTH, _MAX_STEPS = 32, 2000


def resolved(values: Array) -> int:
    """How many of these descending eigenvalues keep at least half their digits.

    A Gram matrix squares the condition number, so the others may be rounding noise.
    """
    return int(np.sum(values > values.max(initial=0) * math.sqrt(epsilon(values.dtype))))


def leading_eigenpairs(
    gram: Gram, size: int, dtype: np.dtype[Any], count: int, job: Job
) -> tuple[Array, Array]:
    """Up to ``count`` eigenpairs of the ``size`` x ``size`` matrix that ``gram`` multiplies by.

    Only ``resolved`` pairs are returned. Each has ``|G x - value x| <= job.tol * value``.
    """
    width = min(_WIDTH, max(4, count // 4))
    while True:
        capacity = max(9 * count // 2, count + 16 * width)
        if size <= capacity + 2 * width:  # The Krylov basis would fill the space.
            values, vectors = _dense(gram, size, dtype)
            break
        values, vectors = _lanczos(gram, size, dtype, count, width, capacity, job)
        if not _may_hide_copies(values, width, job.tol):
            break
        width *= 4
    count = resolved(values[:count])
    return values[:count], np.ascontiguousarray(vectors[:, :count])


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
    gram: Gram, size: int, dtype: np.dtype[Any], count: int, width: int, capacity: int, job: Job
) -> tuple[Array, Array]:
    basis = np.empty((size, capacity), dtype, order="F")
    projected = np.zeros((capacity, capacity), dtype)
    block = orthonormalize(job.random(size, width, dtype))
    used, coupled, next_check, scale = 0, 0, max(2 * count, count + width), 0.0
    last = 0, 1.0  # The step of the last check, and the excess of its residuals.
    for step in range(1, _MAX_STEPS + 1):
        new = slice(used, used + width)
        used += width
        for at in range(0, size, 512):  # Transposing is several times faster within the cache.
            basis[at : at + 512, new] = block[at : at + 512]
        image = gram(block)
        scale = scale or float(np.abs(image).max()) or 1.0
        image /= scale
        # In exact arithmetic the image touches only the last two blocks of the basis.
        near = basis[:, coupled:used]
        projected[coupled:used, new] = overlap = inner(near, image)
        image -= times(near, overlap)
        block = _next_block(image, basis[:, :used], job)
        coupled = new.start
        full = used + width > capacity
        if used < next_check and not full and step < _MAX_STEPS:
            continue

        values, vectors = descending_eigh(projected[:used, :used])
        wanted = resolved(values[:count])
        errors = column_norms(inner(block, image) @ vectors[new, :wanted])
        allowed = job.tol * values[:wanted] + 10 * epsilon(dtype) * values[0]
        excess = float((errors / allowed).max(initial=0))
        if excess <= 1:
            break
        if full and step < _MAX_STEPS:
            kept = count + (used - count) // 3
            basis[:, :kept] = times(basis[:, :used], vectors[:, :kept])
            projected[:] = 0
            projected[:kept, :kept] = np.diag(values[:kept])
            used, coupled = kept, 0
        # A check can cost as much as a step, so skip those that convergence at this pace needs.
        needed = math.log(excess) / max(0.3, math.log(last[1] / excess) / (step - last[0]))
        next_check = used + width * math.ceil(min(needed, used / width / 3))
        last = step, excess
    else:
        job.shortfalls.append(excess * job.tol)
    job.iterations["lanczos"] += step
    return values[:wanted] * scale, times(basis[:, :used], vectors[:, :wanted])


def _next_block(image: Array, basis: Array, job: Job) -> Array:
    """Orthonormalise ``image``. Where the Krylov space has run out, go on in random directions."""
    block = orthonormalize(image, against=basis)
    if missing := image.shape[1] - block.shape[1]:
        fresh = job.random(len(image), missing, image.dtype)
        block = np.hstack([block, orthonormalize(fresh, against=np.hstack([basis, block]))])
    return block
