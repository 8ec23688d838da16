"""The three ways to bring the factors up to date: afresh, by projection, and by an update."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lsi.latent import drift
from lsi.latent.batch import Batch
from lsi.latent.matrix import Assemble
from lsi.latent.memory import release_freed_memory
from lsi.latent.solving import SPARE_SLACK, repaired, solved, tolerance
from lsi.latent.vectors import all_triplets, factored_state, factors_of, projected, repeated
from lsi.parallel import serial_blas
from lsi.settings import Settings
from lsi.storage.segments import merged, purged, without_words_of
from lsi.storage.state import Segment, State
from lsi.svd import Factors, add_columns, add_rows
from lsi.svd.api import exchange_columns
from lsi.svd.exchange import Start, only_leaving
from lsi.svd.factors import picked
from lsi.svd.operators import select_rows
from lsi.svd.progress import Advance, listening, within

# An update rotates every stored vector. Among this many passages, a few changes wait for company.
_LARGE_INDEX, _MAX_PENDING = 3000, 0.005
# The share of the columns that may be dead, though their vectors live on in edited documents.
_MAX_DEAD = 0.05


class Outcome(NamedTuple):
    """A new state, with the steps that led to it as ``Report.steps`` names them."""

    state: State
    steps: list[str]
    terms_added: int = 0


@serial_blas()
def factorize(
    segments: tuple[Segment, ...], settings: Settings, assemble: Assemble, advance: Advance
) -> Outcome:
    advance(0)
    matrix = assemble(segments, settings.weighting, 0).true_matrix()
    release_freed_memory()
    with listening(within(advance, 0.05, 0.95)):
        f, residual = solved(matrix, settings.rank)
    release_freed_memory()
    state = factored_state(segments, matrix, f, residual)
    advance(1)
    return Outcome(state, ["factorize"], len(matrix.terms))


def can_stay_pending(state: State) -> bool:
    """Whether the state's changes are too few to be worth an update yet."""
    changed = state.columns - state.factored + len(state.dead) - 2 * len(state.carried)
    changed -= 2 * sum(column >= state.factored for column in state.dead)  # They came and went.
    return (
        state.columns - len(state.dead) > _LARGE_INDEX
        and changed < _MAX_PENDING * state.columns
        and len(state.dead) < max(_MAX_DEAD, _MAX_PENDING) * state.columns
    )


def project(
    state: State, arrivals: Sequence[Segment], leaving: Sequence[int], settings: Settings
) -> Outcome:
    """Give the state's newest segments vectors in the space as it stands.

    The ``leaving`` columns lose their words at once, but the next update needs their counts.
    """
    vectors = projected(state, arrivals, settings)
    segments = without_words_of(state.segments, leaving) if leaving else state.segments
    state = replace(state, segments=merged(segments), vectors=vectors)
    return Outcome(state, ["project"] if arrivals else [])


def has_room_for_renames(state: State) -> bool:
    """Each renamed passage leaves a dead column, which every query has to step over."""
    return len(state.dead) <= max(_LARGE_INDEX, _MAX_DEAD * state.columns)


def keep_vectors(state: State, old_keys: Mapping[int, int], leaving: Sequence[int]) -> Outcome:
    """Give renamed documents, which are the state's newest, the vectors that they had."""
    old_columns = [column for key in old_keys.values() for column in state.columns_of([key])]
    vectors = repeated(state, np.array(old_columns, np.intp))
    segments = merged(without_words_of(state.segments, leaving))
    return Outcome(replace(state, segments=segments, vectors=vectors), steps=[])


@serial_blas()
def update(state: State, settings: Settings, assemble: Assemble, advance: Advance) -> Outcome:
    """Absorb every pending change into the factors, and repair them if they have drifted."""
    # The one pass drifts twice as fast as separate steps, and so relies on repairs.
    is_one_pass = settings.method == "rr" and settings.repair
    if not is_one_pass:  # Separate steps only append.
        state = replace(state, carried={})
    if not (len(state.space.s) and (state.carried or state.alive[: state.factored].any())):
        return factorize(purged(state), settings, assemble, advance)
    advance(0)
    batch = Batch(state, settings.weighting, assemble)
    held, steps = batch.held, _steps(batch)
    advance(0.1)

    if is_one_pass:
        start, tol = all_triplets(state), SPARE_SLACK * tolerance(held)
        f = exchange_columns(start, batch.exchange, settings.rank, tol)
        f = picked(f, columns=batch.order)
    else:
        f = picked(factors_of(state, settings), rows=batch.exchange.kept_rows)
        f = _in_separate_steps(f, batch, settings)
    advance(0.3)

    if not (settings.repair and drift.is_stale(f, held, batch.counts, settings)):
        residual = drift.residual_after(f, batch, state.residual, settings)
        if not settings.repair or residual <= drift.MAX_RESIDUAL:
            state = factored_state(batch.segments, held, f, residual)
            advance(1)
            return Outcome(state, steps, len(batch.new_terms))

    true = batch.counts.true_matrix()
    with listening(within(advance, 0.4, 0.95)):
        f, residual = repaired(f, held, true, settings.rank)
    state = factored_state(batch.segments, true, f, residual)
    advance(1)
    return Outcome(state, [*steps, "repair"], len(batch.new_terms))


def _steps(batch: Batch) -> list[str]:
    change = batch.exchange
    sizes = {
        "remove columns": change.R.shape[1],
        "add rows": change.N.shape[0],
        "add columns": change.E.shape[1],
    }
    return [step for step, size in sizes.items() if size]


def _in_separate_steps(f: Factors, batch: Batch, settings: Settings) -> Factors:
    """The downdate, new terms over the old columns, and then the new columns, each by itself."""
    change, tol = batch.exchange, tolerance(batch.held)
    old_rows = len(f.u)
    if change.R.shape[1]:
        staying = select_rows(change.staying, slice(old_rows))
        downdate = only_leaving(change.kept, change.R, staying)
        f = exchange_columns(Start.of(f), downdate, settings.rank, tol)
    old = batch.held.operator(0, len(f.v))
    if change.N.shape[0]:
        f = add_rows(f, select_rows(old, slice(old_rows)), change.N, settings.method, tol=tol)
    if change.E.shape[1]:
        f = add_columns(f, old, change.E, settings.method, tol=tol)
    return f
