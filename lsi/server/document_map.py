"""The map of an index: a query and its hits, over a sample of the collection."""

import heapq
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from xxhash import xxh3_64_intdigest

from lsi.index import Index
from lsi.parallel import serial_blas
from lsi.server.projection import Floats, around, overview

SAMPLE_SIZE = 800


class _Sample(NamedTuple):
    commit: int
    ids: list[str]


class DocumentMap:
    """Lays out the map, and keeps its sample of documents from one commit to the next."""

    def __init__(self, index: Index) -> None:
        self._index = index
        self._sample = _Sample(-1, [])

    def layout(self, text: str, hits: Sequence[str]) -> dict[str, Any]:
        """The map is ``centred`` on the query if that has a latent vector, else an overview."""
        with self._index.pinned():
            # A commit since the search may have removed a hit.
            hits = [id for id in dict.fromkeys(hits) if id in self._index]
            ids = hits + [id for id in self._sample_ids() if id not in hits]
            vectors = self._index.document_vectors(ids)
            [query] = self._index.query_vectors([text])
        centred = bool(query.any())
        with serial_blas():
            points = around(query, vectors, len(hits)) if centred else overview(vectors)
        placed = _json_points(ids, points)
        return {"centred": centred, "hits": placed[: len(hits)], "sample": placed[len(hits) :]}

    def _sample_ids(self) -> list[str]:
        """Chosen by a hash of the id, so that most of it stays the same as the index grows."""
        commit = self._index.info().commit
        if commit != self._sample.commit:
            ids = heapq.nsmallest(SAMPLE_SIZE, self._index.ids(), key=_hash)
            self._sample = _Sample(commit, ids)
        return self._sample.ids


def _hash(id: str) -> int:
    return xxh3_64_intdigest(id.encode())


def _json_points(ids: list[str], points: Floats) -> list[dict[str, Any]]:
    rounded = np.round(points, 4).tolist()
    return [{"id": id, "x": x, "y": y} for id, (x, y) in zip(ids, rounded, strict=True)]
