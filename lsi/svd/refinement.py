"""Repair of inexact factors: Rayleigh-Ritz on their subspace, enlarged by its residuals."""

from dataclasses import replace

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
from lsi.svd.factorize import complete
from lsi.svd.factors import Factors, converted, empty, set_aside, with_spare
from lsi.svd.job import Job
from lsi.svd.operators import Implicit, Operator
from lsi.svd.residuals import measure_residuals


class ConvergenceWarning(UserWarning):
    """The factors are usable, but their residual is above the tolerance that was asked for."""


def spare_count(rank: int) -> int:
    """Extra triplets widen the gap between the last wanted one and those outside the subspace."""
    return max(10, rank // 10)


def refine_subspace(f: Factors, A: Operator, job: Job) -> Factors:
    """The leading triplets of ``A``, starting from ``f``, which need not even be orthonormal."""
    if A.shape[0] > A.shape[1]:
        return refine_subspace(f.H, A.H, job).H
    if not A.shape[0]:
        return empty(A.shape, A.dtype)
    width = job.rank + spare_count(job.rank)
    basis = _with_probes(orthonormalize(f.u), A, width, job)
    # Below this share of the largest eigenvalue, a residual is lost in the Gram matrix's rounding.
    noise = 10 * epsilon(A.dtype) / max(job.tol, epsilon(A.dtype) ** 0.5)
    image = A.gram(basis)
    projected = inner(basis, image)
    for step in range(job.max_steps + 1):
        values, vectors = descending_eigh(projected)
        values, vectors = values[:width], vectors[:, :width]
        u, image_of_u = times(basis, vectors), times(image, vectors)
        known = int(np.sum(values > values.max(initial=0) * noise))
        residual = image_of_u[:, :known] / values[:known] - u[:, :known]
        errors = column_norms(residual)
        worst = float(errors[: job.rank].max(initial=0))
        if worst <= max(job.tol, 10 * epsilon(A.dtype)) or step == job.max_steps:
            break
        job.iterations["refinement"] += 1
        if basis.shape[1] > 2 * width:
            basis, image, projected = u, image_of_u, np.diag(values).astype(A.dtype)
        new = orthonormalize(residual[:, errors > job.tol / 2], against=basis)
        old = basis.shape[1]
        basis, image = np.hstack([basis, new]), np.hstack([image, A.gram(new)])
        projected = np.pad(projected, (0, new.shape[1]))
        projected[:, old:] = inner(basis, image[:, old:])
    result = set_aside(complete(A, u, values), job.rank)
    if result.rank > known:  # Some triplets were too small for the estimate above.
        worst = measure_residuals(result, A).worst
        if worst > job.tol and np.finfo(A.dtype).bits == 32:
            result = _in_double_precision(with_spare(result), A, job)
            worst = measure_residuals(result, A).worst
    if worst > job.tol:
        job.shortfalls.append(worst)
    return result


def _in_double_precision(f: Factors, A: Operator, job: Job) -> Factors:
    """For a matrix whose largest value dwarfs the last wanted. Only the vectors are widened."""
    double = np.result_type(A.dtype, np.float64)
    wide = Implicit(A.shape, double, A.dot, A.hdot)
    closer = replace(job, tol=job.tol / 2, shortfalls=[])
    return converted(refine_subspace(converted(f, double), wide, closer), A.dtype)


def _with_probes(basis: Array, A: Operator, width: int, job: Job) -> Array:
    """Fill ``basis`` up to ``width`` by a few power steps from random directions.

    A strong direction that is orthogonal to the old subspace leaves no trace in the residuals.
    Only a probe can find it, so some are sent even when the basis is full.
    """
    probes = job.random(len(basis), max(4, width - basis.shape[1]), A.dtype)
    for _ in range(3):
        probes = A.gram(orthonormalize(probes, against=basis))
        probes /= np.abs(probes).max(initial=0) or 1
    return np.hstack([basis, orthonormalize(probes, against=basis)])
