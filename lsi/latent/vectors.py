"""Between the factors that the solvers return and the arrays that searches read."""

from collections.abc import Sequence

import numpy as np

from lsi.arrays import Columns, CscArray, Mask, Weights
from lsi.latent.matrix import CountMatrix, Matrix
from lsi.settings import Settings
from lsi.storage.packing import SideBySide, StoredVectors, as_floats, for_storing, scaled_lengths
from lsi.storage.segments import counts_alone, merge_neighbours, merged
from lsi.storage.state import Segment, Space, Spare, State, VectorBlock
from lsi.svd import Factors
from lsi.svd.exchange import Start
from lsi.svd.factors import ResidualBounds, hidden_parts, restored

# A column of which the space holds a smaller share than this has a direction that is only noise.
_NOISE = 0.01


def factored_state(
    segments: tuple[Segment, ...], matrix: Matrix, f: Factors, residual: float
) -> State:
    """The state in which ``f`` describes every column."""
    rows = np.full(matrix.terms.max(initial=-1) + 1, -1, np.int32)
    rows[matrix.terms] = np.arange(len(matrix.terms))
    block = _block(for_storing(f.v), f.s, matrix.lengths)
    visible = _visible_rows(segments, matrix, block.inverse_lengths > 0)
    spare, bounds = hidden_parts(f)
    return State(
        segments=merged(segments),
        space=Space(
            rows,
            matrix.weights,
            visible,
            matrix.scales,
            for_storing(f.u),
            f.s,
            matrix.lengths,
            Spare(for_storing(spare.u), spare.s, for_storing(spare.v)),
        ),
        vectors=(block,),
        residual=residual,
        captured=float(f.s @ f.s) / (matrix.energy or 1),
        bounds=tuple(bound if bound < np.inf else None for bound in bounds),
    )


def projected(
    state: State, arrivals: Sequence[Segment], settings: Settings
) -> tuple[VectorBlock, ...]:
    """The state's vectors, followed by those of ``arrivals`` folded into its space."""
    if not arrivals:
        return state.vectors
    space = state.space
    terms = np.unique(np.concatenate([segment.terms for segment in arrivals]))
    terms = terms[space.rows_of(terms) >= 0]
    rows = space.rows_of(terms)
    E = CountMatrix(arrivals, settings.weighting).weigh(terms, space.weights[rows])
    new = _block(E.A.T @ space.u[rows] / space.s, space.s, E.lengths)
    return _followed_by(state.vectors, new)


def repeated(state: State, columns: Columns) -> tuple[VectorBlock, ...]:
    """The state's vectors, followed by those of these columns once more."""
    inverse_lengths = np.concatenate([block.inverse_lengths for block in state.vectors])
    return _followed_by(state.vectors, VectorBlock(state.v_of(columns), inverse_lengths[columns]))


def factors_of(state: State, settings: Settings) -> Factors:
    space, spare = state.space, state.space.spare
    f = Factors(as_floats(space.u), space.s, as_floats(_factored_v(state)), settings.rank)
    f.u.flags.writeable = f.v.flags.writeable = False
    return restored(f, _bounds(state), Factors(as_floats(spare.u), spare.s, as_floats(spare.v)))


def all_triplets(state: State) -> Start:
    """With the spare triplets after the others, and nothing unpacked yet."""
    space, spare = state.space, state.space.spare
    u, v = SideBySide(space.u, spare.u), SideBySide(_factored_v(state), spare.v)
    return Start(u, np.append(space.s, spare.s), v, _bounds(state).left)


def matrix_of(state: State, settings: Settings) -> CscArray:
    """The matrix that the state's factors describe."""
    space = state.space
    counts = CountMatrix(state.segments, settings.weighting)
    return counts.weigh(space.terms, space.weights, space.scales).columns(0, state.factored)


def _factored_v(state: State) -> StoredVectors:
    return state.vectors[0].v if state.vectors else state.space.u  # A new index has neither.


def _bounds(state: State) -> ResidualBounds:
    return ResidualBounds(*(np.inf if bound is None else bound for bound in state.bounds))


def _block(v: StoredVectors, s: Weights, full_lengths: Weights) -> VectorBlock:
    lengths = scaled_lengths(v, s)
    real = (lengths > _NOISE * full_lengths) & (full_lengths > 0)
    return VectorBlock(v, np.divide(1, lengths, out=np.zeros_like(lengths), where=real))


def _followed_by(blocks: Sequence[VectorBlock], new: VectorBlock) -> tuple[VectorBlock, ...]:
    factored, *pending = blocks
    return factored, *merge_neighbours([*pending, new], len, _joined)


def _joined(first: VectorBlock, second: VectorBlock) -> VectorBlock:
    inverse_lengths = np.concatenate([first.inverse_lengths, second.inverse_lengths])
    return VectorBlock(np.vstack([as_floats(first.v), as_floats(second.v)]), inverse_lengths)


def _visible_rows(segments: Sequence[Segment], matrix: Matrix, real_columns: Mask) -> Mask:
    """The rows with an entry in any of these columns. The others have all theirs in the rest."""
    if not np.any(matrix.lengths[~real_columns]):
        return np.ones(len(matrix.terms), bool)
    everywhere = CountMatrix(segments, "counts")
    in_noise = CountMatrix(counts_alone(segments, ~real_columns), "counts", everywhere.terms)
    return (everywhere.statistics.documents > in_noise.statistics.documents)[matrix.terms]
