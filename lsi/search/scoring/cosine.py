"""Queries and documents in the latent space."""

from functools import partial
from typing import NamedTuple

import numpy as np

from lsi.arrays import Columns, Mask, Positions, Scores, Vector, Vectors, Weights
from lsi.forking import cached_property
from lsi.search.scoring.scan import Scanner, scanner
from lsi.search.scoring.shortlist import Shortlist, shortlists
from lsi.search.scoring.top import Estimates
from lsi.storage.state import State

_ROWS_AT_ONCE = 4096
_LEAST_LENGTH = np.finfo(np.float32).tiny


def unit(vectors: Vectors) -> Vectors:
    """Each vector at length one, unless it is zero."""
    lengths = np.sqrt(np.einsum("...i,...i", vectors, vectors))[..., None]
    lengths[lengths == 0] = 1
    scaled: Vectors = vectors / lengths
    return scaled


class Points(NamedTuple):
    """Some columns in the latent space."""

    vectors: Vectors
    inverse_lengths: Weights  # Zero for a vector that is mere noise.

    def picked(self, positions: Positions) -> "Points":
        return Points(self.vectors[positions], self.inverse_lengths[positions])

    def directions(self) -> Vectors:
        return self.vectors * self.inverse_lengths[:, None]

    def cosines(self, direction: Vector) -> Scores:
        # Unlike BLAS, einsum gives a row the same bits whichever rows come with it.
        cosines: Scores = np.einsum("ij,j->i", self.vectors, direction) * self.inverse_lengths
        return np.minimum(np.maximum(cosines, -1), 1)


class Cosine:
    """The cosine with every column, after dimension i is scaled by ``1 - taper * i / rank``."""

    def __init__(self, state: State, taper: float = 0) -> None:
        self._state = state
        rank = len(state.space.s)
        self.scales = (1 - taper * np.arange(rank) / max(rank, 1)).astype(np.float32)
        self._s = state.space.s * self.scales
        self._is_tapered = bool(taper)
        self._is_real = np.concatenate([[], *(each.inverse_lengths for each in state.vectors)]) > 0

    def direction(self, vector: Vector) -> Vector:
        return unit(vector * self.scales)

    def points(self, columns: Columns) -> Points:
        vectors = self._state.v_of(columns)
        vectors *= self._s
        lengths = np.sqrt(np.einsum("ij,ij->i", vectors, vectors))
        return Points(vectors, self._is_real[columns] / np.maximum(lengths, _LEAST_LENGTH))

    def directions(self, columns: Columns) -> Vectors:
        return self.points(columns).directions()

    def summed_directions(self, starts: Columns) -> Vectors:
        """The sum of the directions from each of these ascending columns to the next."""
        sums = np.zeros((len(starts), len(self._s)), np.float32)
        for first in range(0, self._state.columns, _ROWS_AT_ONCE):
            columns = np.arange(first, min(first + _ROWS_AT_ONCE, self._state.columns))
            owners, cuts = np.unique(starts.searchsorted(columns, "right") - 1, return_index=True)
            sums[owners] += np.add.reduceat(self.directions(columns), cuts)
        return sums

    def of(self, direction: Vector, columns: Columns) -> Scores:
        return self.points(columns).cosines(direction)

    def scores(self, direction: Vector) -> Estimates:
        if not direction.any():
            return Estimates.known(np.zeros(self._state.columns, np.float32))
        blocks, margins = zip(*(each.scan(direction) for each in self._scanners), strict=True)
        estimates = np.concatenate(blocks) if len(blocks) > 1 else blocks[0]
        return Estimates(estimates, max(margins), partial(self.of, direction))

    def shortlists(self, directions: Vectors, allowed: Mask, depth: int) -> list[Shortlist]:
        """Several of these at once cost far less than ``scores`` one by one."""
        return shortlists(self._scanners, directions, allowed, depth)

    @cached_property
    def _scanners(self) -> list[Scanner]:
        """Made on demand, since most default queries need no scan."""
        blocks = self._state.vectors
        return [scanner(block, self._s, stored=not self._is_tapered) for block in blocks]
