"""Queries in the latent space."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lsi.settings import Weighting
from lsi.storage.state import State
from lsi.text.weighting import local_weights


def query_direction(
    state: State, counts: Mapping[int, int], weighting: Weighting
) -> NDArray[Any] | None:
    """``U^H q`` at unit length, if the space knows anything of the query."""
    space = state.space
    rows = space.rows_of(np.fromiter(counts, np.intp))
    q = local_weights(np.fromiter(counts.values(), np.intp)[rows >= 0], weighting)
    q *= space.weights[rows[rows >= 0]]
    vector: NDArray[Any] = q @ space.u[rows[rows >= 0]]
    length = np.linalg.norm(vector)
    return vector / length if length else None


def cosines(state: State, direction: NDArray[Any] | None) -> NDArray[Any]:
    """Every column's cosine with ``direction``; zero for a dead column."""
    if direction is None:
        return np.zeros(state.columns, np.float32)
    probe = direction * state.space.s
    found = np.concatenate([block.v @ probe for block in state.vectors])
    found *= state.inverse_lengths
    return np.clip(found, -1, 1, out=found)
