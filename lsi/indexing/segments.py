"""Making, purging and merging segments."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from lsi.storage.state import Segment, State, term_count

T = TypeVar("T")

# A segment with this many entries is merged no further.
_FULL = 1 << 20


def make_segment(counts: Any, keys: NDArray[Any], spans: NDArray[Any]) -> Segment:
    """From a terms x columns CSR matrix."""
    terms = np.flatnonzero(np.diff(counts.indptr))
    return Segment(
        terms=terms.astype(np.int32),
        starts=np.append(counts.indptr[terms], counts.nnz).astype(np.int32),
        columns=counts.indices.astype(np.min_scalar_type(len(keys))),
        counts=counts.data.astype(np.min_scalar_type(counts.data.max(initial=0))),
        keys=keys.astype(np.int64),
        spans=spans.astype(np.uint32),
        lengths=counts.sum(axis=0).astype(np.uint32),
    )


def counts_of(segment: Segment, terms: int) -> Any:
    """The segment as a CSR matrix with a row for each of ``terms`` terms."""
    pointers = np.zeros(terms + 1, np.int32)
    pointers[segment.terms + 1] = np.diff(segment.starts)
    entries = segment.counts.astype(np.int32), segment.columns.astype(np.int32)
    return sparse.csr_array(
        (*entries, pointers.cumsum(dtype=np.int32)), shape=(terms, len(segment))
    )


def purged(state: State) -> tuple[Segment, ...]:
    """The segments without their dead columns. Those that lose none are not copied."""
    segments = []
    for segment, offset in zip(state.segments, state.offsets, strict=False):
        kept = state.alive[offset : offset + len(segment)]
        if kept.all():
            segments.append(segment)
        elif kept.any():
            counts = counts_of(segment, term_count([segment]))[:, kept]
            segments.append(make_segment(counts, segment.keys[kept], segment.spans[kept]))
    return merged(segments)


def is_open(segment: Segment) -> bool:
    """Whether the segment is small enough to be merged."""
    return _size(segment) < _FULL


def _size(segment: Segment) -> int:
    return len(segment.counts) + len(segment)


def merged(segments: Sequence[Segment]) -> tuple[Segment, ...]:
    def join(*pair: Segment) -> Segment:
        counts = sparse.hstack([counts_of(s, term_count(pair)) for s in pair], format="csr")
        keys, spans = np.concatenate([s.keys for s in pair]), np.vstack([s.spans for s in pair])
        return make_segment(counts, keys, spans)

    return merge_neighbours(segments, _size, join)


def merge_neighbours(
    blocks: Sequence[T], size: Callable[[T], int], join: Callable[[T, T], T]
) -> tuple[T, ...]:
    """Join neighbours until sizes fall at least fourfold from each small block to the next.

    So n additions leave O(log n) blocks, and copy each entry O(log n) times.
    """
    stack: list[T] = []
    for block in blocks:
        while stack and size(stack[-1]) < min(4 * size(block), _FULL):
            block = join(stack.pop(), block)
        stack.append(block)
    return tuple(stack)
