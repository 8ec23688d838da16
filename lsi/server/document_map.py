"""The map of an index: a query and its hits, over a sample of the collection."""

import heapq
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from xxhash import xxh3_64_intdigest

from lsi.index import Index
from lsi.parallel import serial_blas
from lsi.search import explore
from lsi.search.reader.view import View
from lsi.server.projection import Floats, around, overview

SAMPLE_SIZE = 800


class _Sample(NamedTuple):
    manifest: bytes  # That of the commit which it was taken from.
    ids: list[str]


class _Vectors(NamedTuple):
    """All that a map needs of one commit."""

    query: Floats
    hits: int  # How many of the documents are hits. They come first.
    ids: list[str]
    documents: Floats


class DocumentMap:
    """Lays out the map, and keeps its sample of documents from one commit to the next."""

    def __init__(self, index: Index) -> None:
        self._index = index
        self._sample = _Sample(b"", [])

    def layout(self, text: str, hits: Sequence[str]) -> dict[str, Any]:
        """The map is ``centred`` on the query if that has a latent vector, else an overview."""
        query, count, ids, vectors = self._index._answer(
            lambda searcher: self._vectors(searcher.view, text, hits)
        )
        centred = bool(query.any())
        with serial_blas():
            points = around(query, vectors, count) if centred else overview(vectors)
        placed = _json_points(ids, points)
        return {"centred": centred, "hits": placed[:count], "sample": placed[count:]}

    def _vectors(self, view: View, text: str, hits: Sequence[str]) -> _Vectors:
        [query] = explore.query_vectors(view, [text])
        present = view.catalog.keys(hits)  # A commit since the search may have removed a hit.
        hits = [id for id in dict.fromkeys(hits) if id in present]
        ids = hits + [id for id in self._sample_ids(view) if id not in hits]
        return _Vectors(query, len(hits), ids, explore.document_vectors(view, ids))

    def _sample_ids(self, view: View) -> list[str]:
        """Chosen by a hash of the id, so that most of it stays the same as the index grows."""
        sample = self._sample  # Read once, since another thread may be on another commit.
        if sample.manifest != view.catalog.encoded_manifest:
            ids = heapq.nsmallest(SAMPLE_SIZE, (id for _, id in view.catalog.all_ids()), key=_hash)
            sample = self._sample = _Sample(view.catalog.encoded_manifest, ids)
        return sample.ids


def _hash(id: str) -> int:
    return xxh3_64_intdigest(id.encode())


def _json_points(ids: list[str], points: Floats) -> list[dict[str, Any]]:
    rounded = np.round(points, 4).tolist()
    return [{"id": id, "x": x, "y": y} for id, (x, y) in zip(ids, rounded, strict=True)]
