"""All that has changed since the last update, as matrices no larger than the change.

Old rows and columns hold their weights, so that what stays is a corner of the new matrix.
"""

from dataclasses import dataclass

import numpy as np

from lsi.arrays import Positions
from lsi.forking import cached_property
from lsi.latent.carrying import origins_of
from lsi.latent.matrix import Assemble, CountMatrix, Matrix
from lsi.settings import Weighting
from lsi.storage.segments import counts_alone, purged
from lsi.storage.state import State
from lsi.svd.dense import Array
from lsi.svd.exchange import Exchange
from lsi.svd.operators import Implicit, Operator
from lsi.svd.sparse import from_sparse


@dataclass(frozen=True)
class HeldMatrix(Matrix):
    """The new matrix under the held weights. Its entries are worked out only on demand."""

    counts: CountMatrix

    def operator(self, start: int = 0, stop: int | None = None) -> Operator:
        return self._weighted.operator(start, stop)

    @cached_property
    def _weighted(self) -> Matrix:
        return self.counts.matrix(self.terms, self.weights, self.scales)


class Batch:
    """``exchange`` leads from the state's factors to ``held``.

    It puts the columns that stay first. ``order`` says which of those each column of ``held`` is.
    """

    def __init__(self, state: State, weighting: Weighting, assemble: Assemble) -> None:
        space = state.space
        self.segments = purged(state)
        self.counts = counts = assemble(self.segments, weighting, len(space.rows))

        # Rows: those whose term is still in use, and then the terms that have earned one.
        kept_rows = counts.statistics.documents[space.terms] > 0
        old_terms, old_weights = space.terms[kept_rows], space.weights[kept_rows]
        self.new_terms = counts.latent_terms[space.rows_of(counts.latent_terms) < 0]
        terms = np.concatenate([old_terms, self.new_terms])
        weights = np.concatenate([old_weights, counts.weights[self.new_terms]])

        # Columns: those that stay, those that leave, and those that arrive.
        origins = origins_of(state)
        is_new = origins < 0
        stays = np.flatnonzero(~is_new)
        stays = stays[np.argsort(origins[stays], kind="stable")]
        kept = np.zeros(state.factored, bool)
        kept[origins[stays]] = True
        self.order: Positions = np.argsort(np.concatenate([stays, np.flatnonzero(is_new)]))

        leaving = CountMatrix(counts_alone(state.segments, ~kept), weighting)
        R = leaving.weigh(old_terms, old_weights, space.scales[~kept])
        E = assemble(counts_alone(self.segments, is_new), weighting, 0).matrix(terms, weights)
        scales = np.concatenate([space.scales[kept], E.scales])[self.order]
        # A term that had no row is rare in the old columns, so N is tiny.
        N = counts.weigh(self.new_terms, counts.weights[self.new_terms], scales)
        old_lengths = np.hypot(space.lengths[kept], N.lengths[stays])
        lengths = np.concatenate([old_lengths, E.lengths])[self.order]
        entries = int(counts.statistics.documents[terms].sum())

        self.held = HeldMatrix(terms, weights, N.scales, lengths, entries, counts)
        new_rows = from_sparse(N.A[:, stays].tocsr())
        staying = _columns(self.held, stays)
        self.exchange = Exchange(kept, kept_rows, R.operator(), new_rows, E.operator(), staying)


def _columns(matrix: Matrix, columns: Positions) -> Operator:
    def dot(x: Array) -> Array:
        spread = np.zeros((len(matrix.scales), x.shape[1]), x.dtype)
        spread[columns] = x
        return matrix.operator().dot(spread)

    def hdot(y: Array) -> Array:
        return matrix.operator().hdot(y)[columns]

    return Implicit((len(matrix.terms), len(columns)), np.dtype(np.float32), dot, hdot)
