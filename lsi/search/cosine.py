"""Queries and documents in the latent space."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lsi.search.scan import scanner
from lsi.search.scores import Scores
from lsi.settings import Weighting
from lsi.storage.state import State
from lsi.text.weighting import local_weights


def term_vectors(state: State, counts: Mapping[int, int], weighting: Weighting) -> NDArray[Any]:
    """Each term's part of ``U^H q``, which is zero if the space does not hold the term."""
    space = state.space
    rows = space.rows_of(np.fromiter(counts, np.intp))
    held = np.flatnonzero(rows >= 0)
    q = local_weights(np.fromiter(counts.values(), np.intp)[held], weighting)
    q *= space.weights[rows[held]] * space.visible[rows[held]]
    vectors = np.zeros((len(rows), len(space.s)), np.float32)
    vectors[held] = q[:, None] * space.u[rows[held]]
    return vectors


def unit(vectors: NDArray[Any]) -> NDArray[Any]:
    """Each vector at length one, unless it is zero."""
    lengths = np.sqrt(np.einsum("...i,...i", vectors, vectors))[..., None]
    scaled: NDArray[Any] = vectors / np.where(lengths > 0, lengths, 1)
    return scaled


class Cosine:
    """The cosine with every column, after dimension i is scaled by ``1 - taper * i / rank``."""

    def __init__(self, state: State, taper: float = 0) -> None:
        self._state, rank = state, len(state.space.s)
        self.scales = (1 - taper * np.arange(rank) / max(rank, 1)).astype(np.float32)
        self._s = state.space.s * self.scales
        self._scanners = [scanner(block, self._s, stored=not taper) for block in state.vectors]
        lengths = (each.inverse_lengths for each in self._scanners)
        self._inverse_lengths = np.concatenate([np.zeros(0, np.float32), *lengths])

    def direction(self, vector: NDArray[Any]) -> NDArray[Any]:
        return unit(vector * self.scales)

    def directions(self, columns: NDArray[Any]) -> NDArray[Any]:
        rows = self._state.v_of(columns)
        rows *= self._s * self._inverse_lengths[columns, None]
        return rows

    def of(self, direction: NDArray[Any], columns: NDArray[Any]) -> NDArray[Any]:
        # Unlike BLAS, einsum gives a row the same bits whichever rows come with it.
        products = np.einsum("ij,j->i", self._state.v_of(columns), direction * self._s)
        cosines: NDArray[Any] = np.clip(products * self._inverse_lengths[columns], -1, 1)
        return cosines

    def scores(self, directions: Sequence[NDArray[Any]]) -> list[Scores]:
        """For each direction. Several at once cost far less than one by one."""
        scores = [Scores.known(np.zeros(self._state.columns, np.float32))] * len(directions)
        if real := [number for number, direction in enumerate(directions) if direction.any()]:
            stacked = np.array([directions[number] for number in real])
            blocks, margins = zip(*(each.scan(stacked) for each in self._scanners), strict=True)
            estimates = np.hstack(blocks) if len(blocks) > 1 else blocks[0]
            for number, row in zip(real, estimates, strict=True):
                scores[number] = Scores(row, max(margins), partial(self.of, directions[number]))
        return scores
