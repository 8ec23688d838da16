"""Between the factors that the solvers return and the arrays that searches read."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from lsi.indexing.matrix import Counts, Matrix
from lsi.indexing.segments import merge_neighbours, merged
from lsi.settings import Settings
from lsi.storage.state import Segment, Space, State, Vectors, scaled_lengths
from lsi.svd import Factors
from lsi.svd.factors import ExactSides, exact_sides, restored

# A column of which the space holds a smaller share than this has a direction that is only noise.
_NOISE = 0.01


def factored_state(
    segments: tuple[Segment, ...], matrix: Matrix, f: Factors, residual: float
) -> State:
    """The state in which ``f`` describes every column."""
    rows = np.full(matrix.terms.max(initial=-1) + 1, -1, np.int32)
    rows[matrix.terms] = np.arange(len(matrix.terms))
    vectors = _vectors(f.v, f.s, matrix.lengths)
    real, visible = vectors.inverse_lengths > 0, np.ones(len(matrix.terms), bool)
    if np.any(matrix.lengths[~real]):
        visible = matrix.operator().dot(real[:, None].astype(np.float32))[:, 0] > 0
    space = Space(rows, matrix.weights, visible, matrix.scales, f.u, f.s)
    left, right = exact_sides(f)
    captured = float(f.s @ f.s) / (matrix.energy or 1)
    return State(merged(segments), space, (vectors,), (), 0, residual, captured, (left, right))


def projected(
    state: State, arrivals: tuple[Segment, ...], settings: Settings
) -> tuple[Vectors, ...]:
    """The state's vectors, followed by those of ``arrivals`` folded into its space."""
    if not arrivals:
        return state.vectors
    space = state.space
    terms = np.unique(np.concatenate([segment.terms for segment in arrivals]))
    rows = space.rows_of(terms)
    terms, rows = terms[rows >= 0], rows[rows >= 0]
    E = Counts(arrivals, settings.weighting).weigh(terms, space.weights[rows])
    new = _vectors(E.A.T @ space.u[rows] / space.s, space.s, E.lengths)

    def join(*pair: Vectors) -> Vectors:
        return Vectors(
            np.vstack([p.v for p in pair]), np.concatenate([p.inverse_lengths for p in pair])
        )

    return state.vectors[0], *merge_neighbours([*state.vectors[1:], new], len, join)


def factors_of(state: State, settings: Settings) -> Factors:
    v = state.vectors[0].v if state.vectors else state.space.u
    space, exact = state.space, ExactSides(*state.exact)
    return restored(space.u, space.s, v, settings.rank, exact, state.residual)


def without_columns(f: Factors, kept: NDArray[np.bool_]) -> Factors:
    """A starting point for the matrix that has only the ``kept`` columns."""
    return f if kept.all() else Factors(f.u, f.s, f.v[kept], f.max_rank)


def matrix_of(state: State, settings: Settings) -> Any:
    """The matrix that the state's factors describe."""
    space = state.space
    counts = Counts(state.segments, settings.weighting)
    return counts.weigh(space.terms, space.weights, space.scales).columns(0, len(space.scales))


def _vectors(v: NDArray[Any], s: NDArray[Any], full_lengths: NDArray[Any]) -> Vectors:
    lengths = scaled_lengths(v, s)
    real = (lengths > _NOISE * full_lengths) & (full_lengths > 0)
    return Vectors(v, np.divide(1, lengths, out=np.zeros_like(lengths), where=real))
