"""The weighted matrix, in blocks of documents that stay on the workers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from distributed import Client, Future

from lsi.arrays import CsrArray, TermIds, Weights
from lsi.latent.matrix import CountMatrix, LocalMatrix, Matrix
from lsi.settings import Weighting
from lsi.storage.state import Segment
from lsi.svd.distributed import RowBlocks, outcome, shared, submit
from lsi.svd.operators import Operator

# Each block sends a whole set of vectors to be summed, so blocks are few, but no larger than this.
_BLOCK_ENTRIES = 1 << 25


class _RowWeights(NamedTuple):
    weighting: Weighting
    terms: TermIds
    weights: Weights


class _BlockSizes(NamedTuple):
    scales: Weights
    lengths: Weights
    entries: int


@dataclass(frozen=True)
class ClusterMatrix(Matrix):
    """``blocks`` are futures of ``LocalMatrix``, for the columns between each two ``edges``."""

    client: Client
    blocks: list[Future]
    edges: list[int]

    def operator(self, start: int = 0, stop: int | None = None) -> Operator:
        stop = len(self.scales) if stop is None else stop
        parts, heights = [], []
        for block, (first, past) in zip(self.blocks, pairwise(self.edges), strict=True):
            low = max(start, first) - first
            high = min(stop, past) - first
            if low < high:
                parts.append(submit(self.client, _columns_as_rows, block, low, high))
                heights.append(high - low)
        return RowBlocks(self.client, parts, heights, len(self.terms), np.float32).H


class ClusterCounts(CountMatrix):
    """``future_of`` says where on the cluster a segment is."""

    def __init__(
        self,
        segments: Sequence[Segment],
        weighting: Weighting,
        terms: int,
        client: Client,
        future_of: Callable[[Segment], Future],
    ) -> None:
        super().__init__(segments, weighting, terms)
        self._client = client
        self._future_of = future_of

    def matrix(self, terms: TermIds, weights: Weights, held: Weights | None = None) -> Matrix:
        client = self._client
        rows = shared(client, _RowWeights(self.weighting, terms, weights))
        futures = list(map(self._future_of, self.segments))
        blocks, edges = [], [0]
        for group in self._groups():
            start = edges[-1]
            stop = start + sum(map(len, self.segments[group]))
            own_scales = None if held is None else held[start:stop]
            blocks.append(submit(client, _weigh, futures[group], rows, own_scales))
            edges.append(stop)
        measuring = [submit(client, _sizes, block) for block in blocks]
        sizes: list[_BlockSizes] = [outcome(future) for future in measuring]
        return ClusterMatrix(
            terms,
            weights,
            scales=np.concatenate([block.scales for block in sizes]),
            lengths=np.concatenate([block.lengths for block in sizes]),
            entries=sum(block.entries for block in sizes),
            client=client,
            blocks=blocks,
            edges=edges,
        )

    def _groups(self) -> list[slice]:
        """Runs of segments with about equal entries, one for each thread of the cluster."""
        ends = np.cumsum([len(segment.counts) for segment in self.segments])
        threads = sum(self._client.nthreads().values())
        count = max(1, threads, ends[-1] // _BLOCK_ENTRIES)
        ideal_ends = (ends[-1] * n / count for n in range(1, count))
        cuts = {int(np.abs(ends - ideal).argmin()) + 1 for ideal in ideal_ends}
        return [slice(*pair) for pair in pairwise(sorted({0, *cuts, len(ends)}))]


def _weigh(segments: list[Segment], rows: _RowWeights, held: Weights | None) -> LocalMatrix:
    return CountMatrix(segments, rows.weighting).weigh(rows.terms, rows.weights, held)


def _sizes(block: LocalMatrix) -> _BlockSizes:
    return _BlockSizes(block.scales, block.lengths, block.entries)


def _columns_as_rows(block: LocalMatrix, start: int, stop: int) -> CsrArray:
    return block.columns(start, stop).T
