"""Repair of inexact factors: Rayleigh-Ritz on their subspace, enlarged by its residuals."""

from dataclasses import replace

import numpy as np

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
from lsi.svd.factorize import from_ritz_pairs
from lsi.svd.factors import Factors, converted, empty, truncated_with_spare, with_spare
from lsi.svd.operators import Implicit, Operator
from lsi.svd.residuals import measure_residuals


class ConvergenceWarning(UserWarning):
    """The factors are usable, but their residual is above the tolerance that was asked for."""


def spare_count(rank: int) -> int:
    """Extra triplets widen the gap between the last wanted one and those outside the subspace."""
    return max(10, rank // 10)


def refine_subspace(f: Factors, A: Operator, context: SolverContext) -> Factors:
    """The leading triplets of ``A``, starting from ``f``, which need not even be orthonormal."""
    if A.shape[0] > A.shape[1]:
        return refine_subspace(f.H, A.H, context).H
    if not A.shape[0]:
        return empty(A.shape, A.dtype)
    width = context.rank + spare_count(context.rank)
    space = _SearchSpace(A, _with_probes(orthonormalize(f.u), A, width, context))
    # Below this share of the largest eigenvalue, a residual is lost in the Gram matrix's rounding.
    noise = 10 * epsilon(A.dtype) / max(context.tol, epsilon(A.dtype) ** 0.5)
    for step in range(context.max_steps + 1):
        values, u, image_of_u = space.ritz_pairs(width)
        measurable = int(np.sum(values > values.max(initial=0) * noise))
        residual = image_of_u[:, :measurable] / values[:measurable] - u[:, :measurable]
        errors = column_norms(residual)
        worst = float(errors[: context.rank].max(initial=0))
        if worst <= max(context.tol, 10 * epsilon(A.dtype)) or step == context.max_steps:
            break
        context.iterations["refinement"] += 1
        # A step about halves the residual.
        progress.tell((step + 1) / (step + 2 + np.log2(worst / max(context.tol, 1e-16))))
        if space.width > 2 * width:
            space.restart(values, u, image_of_u)
        space.extend(orthonormalize(residual[:, errors > context.tol / 2], against=space.basis))
    result = truncated_with_spare(from_ritz_pairs(A, u, values), context.rank)
    if result.rank > measurable:  # Some triplets were too small for the estimate above.
        worst = measure_residuals(result, A).worst
        if worst > context.tol and np.finfo(A.dtype).bits == 32:
            result = _in_double_precision(with_spare(result), A, context)
            worst = measure_residuals(result, A).worst
    if worst > context.tol:
        context.unconverged.append(worst)
    return result


class _SearchSpace:
    """An orthonormal basis, its image under ``A A^H``, and ``A A^H`` projected on it."""

    def __init__(self, A: Operator, basis: Array) -> None:
        self._A = A
        self.basis = basis
        self._image = A.gram(basis)
        self._projected = inner(basis, self._image)

    @property
    def width(self) -> int:
        return int(self.basis.shape[1])

    def ritz_pairs(self, count: int) -> tuple[Array, Array, Array]:
        """The ``count`` leading values, their vectors, and the image of those vectors."""
        values, coordinates = descending_eigh(self._projected)
        leading = coordinates[:, :count]
        return values[:count], times(self.basis, leading), times(self._image, leading)

    def restart(self, values: Array, vectors: Array, image: Array) -> None:
        """Shrink the basis to what ``ritz_pairs`` gave."""
        self.basis = vectors
        self._image = image
        self._projected = np.diag(values).astype(self._A.dtype)

    def extend(self, new: Array) -> None:
        """Add orthonormal vectors that are orthogonal to the basis."""
        old_width = self.width
        self.basis = np.hstack([self.basis, new])
        self._image = np.hstack([self._image, self._A.gram(new)])
        # Only the upper triangle is ever read.
        self._projected = np.pad(self._projected, (0, new.shape[1]))
        self._projected[:, old_width:] = inner(self.basis, self._image[:, old_width:])


def _in_double_precision(f: Factors, A: Operator, context: SolverContext) -> Factors:
    """For a matrix whose largest value dwarfs the last wanted. Only the vectors are widened."""
    double = np.result_type(A.dtype, np.float64)
    wide = Implicit(A.shape, double, A.dot, A.hdot)
    closer = replace(context, tol=context.tol / 2, unconverged=[])
    return converted(refine_subspace(converted(f, double), wide, closer), A.dtype)


def _with_probes(basis: Array, A: Operator, width: int, context: SolverContext) -> Array:
    """Fill ``basis`` up to ``width`` by a few power steps from random directions.

    A strong direction that is orthogonal to the old subspace leaves no trace in the residuals.
    Only a probe can find it, so some are sent even when the basis is full.
    """
    probes = context.random(len(basis), max(4, width - basis.shape[1]), A.dtype)
    for _ in range(3):
        probes = A.gram(orthonormalize(probes, against=basis))
        probes /= np.abs(probes).max(initial=0) or 1
    return np.hstack([basis, orthonormalize(probes, against=basis)])
