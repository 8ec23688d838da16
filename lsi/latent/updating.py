"""The three ways to bring the factors up to date: afresh, by projection, and by an update."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lsi.latent import drift
from lsi.latent.matrix import CountMatrix, Matrix
from lsi.latent.memory import release_freed_memory
from lsi.latent.vectors import factored_state, factors_of, projected, without_columns
from lsi.parallel import serial_blas
from lsi.settings import Settings, Weighting
from lsi.storage.segments import merged, purged
from lsi.storage.state import Segment, State
from lsi.svd import Factors, add_columns, add_rows, refine, truncated_svd
from lsi.svd.operators import select_rows
from lsi.svd.residuals import worst_residual

# Joins segments into a matrix with at least so many rows, wherever its products are to be done.
Assemble = Callable[[Sequence[Segment], Weighting, int], CountMatrix]

# An update rotates every stored vector. In a large index, a few changes wait for company.
_LARGE_INDEX, _MAX_PENDING = 10_000, 0.005
# The residual that a build or a repair reaches. Singular values are then within about 0.3%.
_TOLERANCE = 0.025
# A matrix with no more entries than this gets more digits, which cost it next to nothing.
_SMALL_MATRIX, _SMALL_TOLERANCE = 30_000, 1e-3


class Outcome(NamedTuple):
    """A new state, with the steps that led to it as ``Report.steps`` names them."""

    state: State
    steps: list[str]
    terms_added: int = 0


@serial_blas()
def factorize(segments: tuple[Segment, ...], settings: Settings, assemble: Assemble) -> Outcome:
    matrix = assemble(segments, settings.weighting, 0).true_matrix()
    release_freed_memory()
    A = matrix.operator()
    f = truncated_svd(A, settings.rank, tol=_tolerance(matrix))
    state = factored_state(segments, matrix, f, worst_residual(f, A))
    return Outcome(state, ["factorize"], len(matrix.terms))


def can_wait(state: State, documents: int) -> bool:
    """Whether the state's changes are few enough to be left pending."""
    waiting = state.columns - state.factored + len(state.dead)
    return documents > _LARGE_INDEX and waiting < _MAX_PENDING * state.columns


def project(state: State, arrivals: Sequence[Segment], settings: Settings) -> Outcome:
    """Give the state's newest segments vectors in the space as it stands."""
    vectors = projected(state, arrivals, settings)
    state = replace(state, segments=merged(state.segments), vectors=vectors)
    return Outcome(state, ["project"] if arrivals else [])


@serial_blas()
def update(state: State, settings: Settings, assemble: Assemble) -> Outcome:
    """Absorb every pending change into the factors, and repair them if they have drifted."""
    segments, space = purged(state), state.space
    kept = state.alive[: state.factored]
    if not (kept.any() and len(space.s)):
        return factorize(segments, settings, assemble)

    # Old rows and columns hold their weights, so that the old matrix is a corner of the new one.
    counts = assemble(segments, settings.weighting, len(space.rows))
    new_terms = counts.latent_terms[space.rows_of(counts.latent_terms) < 0]
    terms = np.concatenate([space.terms, new_terms])
    weights = np.concatenate([space.weights, counts.weights[new_terms]])
    held = counts.matrix(terms, weights, space.scales[kept])

    f = without_columns(factors_of(state, settings), kept)
    f, steps = _grown(f, held, counts, settings)

    if kept.all() and not (settings.repair and drift.is_stale(f, held, counts, settings)):
        residual = worst_residual(f, held.operator())
        if not (settings.repair and residual > drift.MAX_RESIDUAL):
            return Outcome(factored_state(segments, held, f, residual), steps, len(new_terms))

    true = counts.true_matrix()
    f = _repaired(f, held, true)
    state = factored_state(segments, true, f, worst_residual(f, true.operator()))
    return Outcome(state, [*steps, "repair"], len(new_terms))


def _grown(
    f: Factors, matrix: Matrix, counts: CountMatrix, settings: Settings
) -> tuple[Factors, list[str]]:
    """New terms over the old columns by Algorithm 1, then the new columns by Algorithm 2."""
    old_rows, old_columns = f.shape
    tol = _tolerance(matrix)
    old = matrix.operator(0, old_columns)
    steps = []
    if len(matrix.terms) > old_rows:
        # A term that had no row is rare in the old columns, so E is tiny.
        new = counts.weigh(matrix.terms[old_rows:], matrix.weights[old_rows:], matrix.scales)
        E = new.columns(0, old_columns).tocsr()
        f = add_rows(f, select_rows(old, slice(old_rows)), E, settings.method, tol=tol)
        steps.append("add rows")
    if counts.columns > old_columns:
        f = add_columns(f, old, matrix.operator(old_columns), settings.method, tol=tol)
        steps.append("add columns")
    return f, steps


def _repaired(f: Factors, held: Matrix, true: Matrix) -> Factors:
    """Rayleigh-Ritz on the true matrix, started from the present subspace."""
    _, old_rows, new_rows = np.intersect1d(held.terms, true.terms, return_indices=True)
    u = np.zeros((len(true.terms), f.rank), f.u.dtype)
    u[new_rows] = f.u[old_rows]
    return refine(Factors(u, f.s, f.v, f.max_rank), true.operator(), tol=_tolerance(true))


def _tolerance(matrix: Matrix) -> float:
    return _TOLERANCE if matrix.entries > _SMALL_MATRIX else _SMALL_TOLERANCE
