"""Making, purging and merging segments."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np
from scipy import sparse

from lsi.arrays import CsrArray, Keys, Mask, Spans, TermIds
from lsi.parallel import thread_map
from lsi.storage.labels import Labels
from lsi.storage.state import Segment, State
from lsi.storage.word_order import WordOrder

T = TypeVar("T")

# A segment with this many entries is merged no further.
_FULL = 1 << 19


def make_segment(
    counts: CsrArray, terms: TermIds, keys: Keys, spans: Spans, labels: Labels, order: WordOrder
) -> Segment:
    """From a CSR matrix with a row for each of the ascending ``terms``."""
    used = np.flatnonzero(np.diff(counts.indptr))
    return Segment(
        terms=terms[used].astype(np.int32),
        starts=np.append(counts.indptr[used], counts.nnz).astype(np.int32),
        columns=counts.indices.astype(np.min_scalar_type(len(keys))),
        counts=counts.data.astype(np.min_scalar_type(counts.data.max(initial=0))),
        keys=keys.astype(np.int64),
        spans=spans.astype(np.uint32),
        lengths=(np.ones(len(terms), np.int32) @ counts).astype(np.uint32),
        labels=labels,
        order=order,
    )


def counts_of(segment: Segment, terms: TermIds) -> CsrArray:
    """The segment as a CSR matrix with a row for each of ``terms``, in any order."""
    rows = segment.terms.searchsorted(terms.astype(np.int32))
    # A term that does not occur takes an extra, empty row.
    picked = np.where(np.append(segment.terms, -1)[rows] == terms, rows, len(segment.terms))
    pointers = np.append(segment.starts, segment.starts[-1])
    entries = segment.counts, segment.columns.astype(np.int32), pointers
    return sparse.csr_array(entries, shape=(len(pointers) - 1, len(segment)))[picked]


def purged(state: State) -> tuple[Segment, ...]:
    """The segments without their dead columns. Those that lose none are not copied."""
    return _selected(state.segments, state.alive, _with_columns)


def without_words_of(segments: Sequence[Segment], columns: Sequence[int]) -> tuple[Segment, ...]:
    """The segments with the word order of these columns erased. Their counts stay."""
    erased = np.zeros(sum(map(len, segments)), bool)
    erased[list(columns)] = True

    def without_words(segment: Segment, own: Mask) -> Segment:
        assert segment.order is not None
        return replace(segment, order=segment.order.emptied(_with_labels(segment, own)))

    return tuple(
        without_words(segment, own) if own.any() else segment
        for segment, own in _with_masks(segments, erased)
    )


def counts_alone(segments: Sequence[Segment], wanted: Mask) -> tuple[Segment, ...]:
    """The counts of the ``wanted`` columns. Any past the end of the mask are left out."""
    return _selected(segments, wanted, _counts_of_columns)


def is_mergeable(segment: Segment) -> bool:
    """Whether the segment is small enough to be merged."""
    return _size(segment) < _FULL


def merged(segments: Sequence[Segment]) -> tuple[Segment, ...]:
    return merge_neighbours(segments, _size, _joined)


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


def _size(segment: Segment) -> int:
    return len(segment.counts) + len(segment)


def _selected(
    segments: Sequence[Segment], wanted: Mask, select: Callable[[Segment, Mask], Segment]
) -> tuple[Segment, ...]:
    shares = [(segment, own) for segment, own in _with_masks(segments, wanted) if own.any()]
    is_much = sum(_size(segment) for segment, own in shares if not own.all()) > _FULL

    def selected(share: tuple[Segment, Mask]) -> Segment:
        segment, own = share
        return segment if own.all() else select(segment, own)

    return tuple(thread_map(selected, shares, worth=is_much))


def _with_masks(segments: Sequence[Segment], mask: Mask) -> Iterator[tuple[Segment, Mask]]:
    mask = np.pad(mask, (0, sum(map(len, segments)) - len(mask)))
    start = 0
    for segment in segments:
        yield segment, mask[start : start + len(segment)]
        start += len(segment)


def _counts_of_columns(segment: Segment, kept: Mask) -> Segment:
    stays = kept.take(segment.columns)
    sizes = np.add.reduceat(stays, segment.starts[:-1], dtype=np.int32) if len(stays) else stays
    renumbered = (np.cumsum(kept) - 1).astype(segment.columns.dtype)
    return Segment(
        terms=segment.terms[sizes > 0],
        starts=np.cumsum(np.append(0, sizes[sizes > 0]), dtype=np.int32),
        columns=renumbered.take(segment.columns[stays]),
        counts=segment.counts[stays],
        keys=segment.keys[kept],
        spans=segment.spans[kept],
        lengths=segment.lengths[kept],
    )


def _with_columns(segment: Segment, kept: Mask) -> Segment:
    assert segment.order is not None
    order = segment.order.masked(_with_labels(segment, kept))
    labels = segment.labels.of_columns(kept)
    return replace(_counts_of_columns(segment, kept), labels=labels, order=order)


def _with_labels(segment: Segment, columns: Mask) -> Mask:
    """The texts of the word order that belong to these columns."""
    return np.concatenate([columns, columns[segment.labels.columns]])


def _joined(first: Segment, second: Segment) -> Segment:
    assert first.order is not None
    assert second.order is not None
    terms = np.union1d(first.terms, second.terms)
    counts = sparse.hstack([counts_of(first, terms), counts_of(second, terms)], format="csr")
    keys = np.concatenate([first.keys, second.keys])
    spans = np.vstack([first.spans, second.spans])
    labels = first.labels.followed_by(second.labels, len(first))
    order = first.order.followed_by(second.order)
    if len(first.labels):  # All passages come before any label.
        sizes = [len(first), len(first.labels), len(second), len(second.labels)]
        is_label = np.repeat([False, True, False, True], sizes)
        order = order.picked(np.argsort(is_label, kind="stable"))
    return make_segment(counts, terms, keys, spans, labels, order.compacted())
