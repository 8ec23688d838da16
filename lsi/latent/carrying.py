"""Letting an edited document keep the vectors of the passages that the edit did not touch."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from lsi.arrays import HASH_MIX, Columns
from lsi.storage.segments import counts_alone
from lsi.storage.state import State


def with_carried(before: State, state: State) -> State:
    """Let each new column with the very counts of one that has just left stand for that."""
    left = np.array(sorted(state.dead[len(before.dead) :]), np.intp)
    arrived = np.arange(before.columns, state.columns)
    carried = dict(before.carried)
    origins = [carried.pop(column, column) for column in left.tolist()]
    has_passages = len(np.unique(state.keys[left])) < len(left) if len(left) else False
    if has_passages and len(arrived):
        free: dict[int, list[int]] = defaultdict(list)
        for digest, origin in zip(_digests(state, left).tolist(), origins, strict=True):
            if origin < state.factored:
                free[digest].append(origin)
        arrived = arrived[state.alive[arrived]]
        for digest, column in zip(_digests(state, arrived).tolist(), arrived.tolist(), strict=True):
            if free[digest]:
                carried[column] = free[digest].pop(0)
    return replace(state, carried=carried)


def origins_of(state: State) -> Columns:
    """For each live column, the factored one whose vector is right for it, or -1."""
    origins = np.arange(state.columns)
    origins[state.factored :] = -1
    origins[list(state.carried)] = list(state.carried.values())
    return origins[state.alive]


def _digests(state: State, columns: Columns) -> NDArray[np.uint64]:
    """Of the counts of these ascending columns."""
    wanted = np.zeros(state.columns, bool)
    wanted[columns] = True
    digests = [np.zeros(0, np.uint64)]
    for segment in counts_alone(state.segments, wanted):
        entries = segment.terms.repeat(np.diff(segment.starts)).astype(np.uint64)
        entries = (entries << np.uint64(32) | segment.counts.astype(np.uint64)) * HASH_MIX
        entries = (entries ^ entries >> np.uint64(29)) * HASH_MIX
        digests.append(np.zeros(len(segment), np.uint64))
        np.add.at(digests[-1], segment.columns, entries ^ entries >> np.uint64(32))
    return np.concatenate(digests)
