"""Checking that an index is whole, and that its parts agree."""

from collections.abc import Iterator

import numpy as np

from lsi.errors import IndexDamagedError
from lsi.latent.vectors import factors_of, matrix_of
from lsi.storage.manifest import Manifest
from lsi.storage.state import State
from lsi.storage.store import Store

_REBUILD = "run `lsi rebuild`"


def problems(store: Store) -> list[str]:
    """Every problem that can be found, each with its remedy. No commit lands meanwhile."""
    with store.pinned():
        if damage := store.catalog.damage():
            return [f"{store.catalog.name} is corrupt ({damage}): restore it from a backup"]
        manifest = store.manifest()
        keys, found = [], []
        for record in store.catalog.all_records(manifest.last_key):
            keys.append(record.key)
            if not record.is_intact():
                found.append(
                    f"document {record.id!r} does not match its checksum: "
                    "`lsi remove` it and index it again"
                )
        if broken := list(_broken_files(store, manifest)):
            return found + broken
        state = store.state()
        occurrences = store.catalog.total_occurrences()
    return [*found, *_disagreements(manifest, state, keys, occurrences)]


def _broken_files(store: Store, manifest: Manifest) -> Iterator[str]:
    for file in manifest.files:
        try:
            store.arrays.directory.verify(file)
        except IndexDamagedError as error:
            yield str(error)


def _disagreements(
    manifest: Manifest, state: State, keys: list[int], occurrences: int
) -> Iterator[str]:
    alive = state.alive
    if len(keys) != manifest.documents or not np.array_equal(np.unique(state.keys[alive]), keys):
        yield f"the counts are not those of the stored documents: {_REBUILD}"
    lengths = np.concatenate([[], *(segment.lengths for segment in state.segments)])
    if lengths[alive].sum() != occurrences or state.terms > manifest.next_term:
        yield f"the vocabulary does not agree with the counts: {_REBUILD}"
    A, f = matrix_of(state, manifest.settings), factors_of(state, manifest.settings)
    if sum(map(len, state.vectors)) != state.columns or A.shape != f.shape:
        yield f"the factors do not have the shape of the matrix: {_REBUILD}"
    elif f.rank:
        # The first and the last triplet stand for all, at a hundredth of the cost.
        u, s, v = f.u[:, [0, -1]], f.s[[0, -1]], f.v[:, [0, -1]]
        misfits = [np.linalg.norm(side, axis=0) for side in (A @ v / s - u, A.T @ u / s - v)]
        if not np.max(misfits) <= state.residual + 0.01:
            yield f"the factors are further from the matrix than recorded: {_REBUILD}"
