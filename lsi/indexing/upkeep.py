"""Keeping the factors current: when to project, when to update, and when to repair."""

from dataclasses import replace

import numpy as np

from lsi.indexing.latent import factored_state, factors_of, projected, without_columns
from lsi.indexing.matrix import Counts, Matrix
from lsi.indexing.memory import release_freed_memory
from lsi.indexing.segments import is_open, merged, purged
from lsi.indexing.site import Site
from lsi.parallel import serial_blas
from lsi.records import Report
from lsi.settings import Settings
from lsi.storage.state import Segment, State
from lsi.svd import Factors, add_columns, add_rows, refine, truncated_svd
from lsi.svd.operators import select_rows
from lsi.svd.residuals import worst_residual

# An update rotates every stored vector. In a large index, a few changes wait for company.
_LARGE_INDEX, _MAX_PENDING = 10_000, 0.005
# The residual that a build or a repair reaches, and the one that calls for a repair. Singular
# values are then within about 0.3% and 1%.
_TOLERANCE, _MAX_RESIDUAL = 0.025, 0.04
# How far the held weights may stray: the matrix as a whole, and any one term's weight.
_MAX_MATRIX_DRIFT, _MAX_WEIGHT_DRIFT = 0.03, 0.25


@serial_blas()
def build(segments: tuple[Segment, ...], site: Site, settings: Settings, report: Report) -> State:
    """Factorise from nothing."""
    matrix = site.counts(segments, settings.weighting).true_matrix()
    release_freed_memory()
    f = truncated_svd(A := matrix.operator(), settings.rank, tol=_tolerance(matrix))
    report.steps.append("factorize")
    report.terms_added = len(matrix.terms)
    return factored_state(segments, matrix, f, worst_residual(f, A))


def absorb(
    old: State,
    arrivals: tuple[Segment, ...],
    site: Site,
    settings: Settings,
    report: Report,
) -> State:
    """The state once ``arrivals`` have come and the draft's retired documents have left."""
    draft, state = site.draft, replace(old, segments=(*old.segments, *arrivals))
    state = replace(
        state,
        dead=(*old.dead, *state.columns_of(draft.retired)),
        pending=old.pending + report.added + report.replaced + report.removed,
    )
    waiting = state.columns - len(old.space.scales) + len(state.dead)
    if draft.documents > _LARGE_INDEX and waiting < _MAX_PENDING * state.columns:
        report.steps += ["project"] * bool(arrivals)
        small = [b for s, b in zip(old.segments, draft.base.segments, strict=True) if is_open(s)]
        draft.store.parts.verify([*small, *draft.base.vectors[1:]])  # Merging may copy these.
        vectors = projected(old, arrivals, settings)
        return replace(state, segments=merged(state.segments), vectors=vectors)
    draft.store.parts.verify(draft.base.bundles)
    return _update(state, site, settings, report)


@serial_blas()
def _update(state: State, site: Site, settings: Settings, report: Report) -> State:
    segments, space = purged(state), state.space
    kept = state.alive[: len(space.scales)]
    if not (kept.any() and len(space.s)):
        return build(segments, site, settings, report)

    # Old rows and columns hold their weights, so that the old matrix is a corner of the new one.
    counts = site.counts(segments, settings.weighting, len(space.rows))
    new_terms = counts.latent_terms[space.rows_of(counts.latent_terms) < 0]
    matrix = counts.matrix(
        np.concatenate([space.terms, new_terms]),
        np.concatenate([space.weights, counts.weights[new_terms]]),
        space.scales[kept],
    )
    report.terms_added = len(new_terms)
    f = _grown(without_columns(factors_of(state, settings), kept), matrix, counts, settings, report)
    if kept.all() and not (settings.repair and _is_stale(f, matrix, counts, settings)):
        residual = worst_residual(f, matrix.operator())
        if not (settings.repair and residual > _MAX_RESIDUAL):
            return factored_state(segments, matrix, f, residual)
    true = counts.true_matrix()
    matrix, f = true, _repaired(f, matrix, true)
    report.steps.append("repair")
    return factored_state(segments, matrix, f, worst_residual(f, matrix.operator()))


def _grown(
    f: Factors, matrix: Matrix, counts: Counts, settings: Settings, report: Report
) -> Factors:
    """New terms over the old columns by Algorithm 1, then the new columns by Algorithm 2."""
    (m, n), method, tol = f.shape, settings.method, _tolerance(matrix)
    old = matrix.operator(0, n)
    if old.shape[0] > m:  # A term that had no row is rare in the old columns, so E is tiny.
        E = counts.weigh(matrix.terms[m:], matrix.weights[m:], matrix.scales).columns(0, n)
        f = add_rows(f, select_rows(old, slice(m)), E.tocsr(), method, tol=tol)
        report.steps.append("add rows")
    if counts.shape[1] > n:
        f = add_columns(f, old, matrix.operator(n), method, tol=tol)
        report.steps.append("add columns")
    return f


def _is_stale(f: Factors, held: Matrix, counts: Counts, settings: Settings) -> bool:
    """Whether the rank or the held weights have fallen behind the collection."""
    if f.rank < settings.rank and float(f.s @ f.s) < (1 - 1e-4) * held.energy:
        return True  # There is room for more factors, and the matrix has more to give.
    weights = counts.weights[held.terms]
    if np.abs(weights - held.weights).max() > _MAX_WEIGHT_DRIFT * weights.max():
        return True
    # The relative error of the entries, estimated from their rows' weights and, where columns
    # should have unit length, from those lengths. A factor common to all weights is no error.
    then, now = (
        w * np.sqrt(counts.statistics.documents[held.terms]) for w in (held.weights, weights)
    )
    squared = 1 - (then @ now) ** 2 / ((then @ then) * (now @ now))
    if settings.weighting != "counts":
        squared += np.square(held.lengths[held.lengths > 0] - 1).mean()
    return bool(squared > _MAX_MATRIX_DRIFT**2)


def _repaired(f: Factors, held: Matrix, true: Matrix) -> Factors:
    """Rayleigh-Ritz on the true matrix, started from the present subspace."""
    u = np.zeros((len(true.terms), f.rank), f.u.dtype)
    _, old_rows, new_rows = np.intersect1d(held.terms, true.terms, return_indices=True)
    u[new_rows] = f.u[old_rows]
    return refine(Factors(u, f.s, f.v, f.max_rank), true.operator(), tol=_tolerance(true))


def _tolerance(matrix: Matrix) -> float:
    """A small matrix gets more digits, which cost it next to nothing."""
    return _TOLERANCE if matrix.entries > 30_000 else 1e-3
