"""The weighted matrix, in blocks of documents that stay on the workers."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lsi.indexing.matrix import Counts, Matrix, Weighted, term_sums
from lsi.settings import Weighting
from lsi.storage.state import Segment
from lsi.svd.distributed import RowBlocks, outcome, shared, submit
from lsi.svd.operators import Operator

# Each block sends a whole set of vectors to be summed, so blocks are few, but no larger than this.
_BLOCK_ENTRIES = 1 << 25


@dataclass(frozen=True)
class ClusterMatrix(Matrix):
    """``blocks`` are futures of ``Weighted``, for the columns between each two ``edges``."""

    client: Any
    blocks: list[Any]
    edges: list[int]

    def operator(self, start: int = 0, stop: int | None = None) -> Operator:
        stop, parts, heights = len(self.scales) if stop is None else stop, [], []
        for block, (first, past) in zip(self.blocks, pairwise(self.edges), strict=True):
            if (low := max(start, first) - first) < (high := min(stop, past) - first):
                parts.append(submit(self.client, _rows, block, low, high))
                heights.append(high - low)
        return RowBlocks(self.client, parts, heights, len(self.terms), np.float32).H


class ClusterCounts(Counts):
    """``place`` gives the future of a segment."""

    def __init__(
        self,
        segments: Sequence[Segment],
        weighting: Weighting,
        terms: int,
        client: Any,
        place: Callable[[Segment], Any],
    ) -> None:
        super().__init__(segments, weighting, terms)
        self._client, self._placed = client, [place(segment) for segment in segments]

    def matrix(
        self, terms: NDArray[Any], weights: NDArray[Any], held: NDArray[Any] | None = None
    ) -> Matrix:
        client, blocks, edges = self._client, [], [0]
        rows = shared(client, (self.weighting, terms, weights))
        for group in self._groups():
            edges.append(edges[-1] + sum(map(len, self.segments[group])))
            own = None if held is None else held[edges[-2] : edges[-1]]
            blocks.append(submit(client, _weigh, self._placed[group], rows, own))
        facts = attrgetter("scales", "lengths", "entries")
        found = map(outcome, [submit(client, facts, block) for block in blocks])
        scales, lengths, entries = zip(*found, strict=True)
        sizes = np.concatenate(scales), np.concatenate(lengths), sum(entries)
        return ClusterMatrix(terms, weights, *sizes, client, blocks, edges)

    def _term_sums(self) -> Iterator[NDArray[Any]]:
        futures = [submit(self._client, term_sums, segment) for segment in self._placed]
        return map(outcome, futures)

    def _groups(self) -> list[slice]:
        """Runs of segments with about equal entries, one for each thread of the cluster."""
        ends = np.cumsum([len(segment.counts) for segment in self.segments])
        count = max(1, sum(self._client.nthreads().values()), ends[-1] // _BLOCK_ENTRIES)
        cuts = {int(np.abs(ends - ends[-1] * n / count).argmin()) + 1 for n in range(1, count)}
        return [slice(*pair) for pair in pairwise(sorted({0, *cuts, len(ends)}))]


def _weigh(segments: list[Segment], rows: tuple[Any, ...], held: NDArray[Any] | None) -> Weighted:
    weighting, terms, weights = rows
    return Counts(segments, weighting).weigh(terms, weights, held)


def _rows(block: Weighted, start: int, stop: int) -> Any:
    return block.columns(start, stop).T
