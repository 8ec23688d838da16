"""The weighted terms x columns matrix, derived from the counts."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import accumulate
from weakref import WeakKeyDictionary

import numpy as np
from scipy import sparse

from lsi.arrays import CscArray, CsrArray, Sums, TermIds, Weights
from lsi.forking import cached_property
from lsi.parallel import thread_map
from lsi.settings import Weighting
from lsi.storage.segments import counts_of
from lsi.storage.state import Segment, term_count
from lsi.svd.operators import Operator
from lsi.svd.sparse import from_sparse
from lsi.text.weighting import TermStatistics, document_scales, local_weights, term_weights

# A word in a single document links it to no other, and such words are half of a vocabulary, so
# they are left to BM25. A small collection can afford them, and would be mostly empty without.
_SMALL_COLLECTION = 500

# Most segments outlive an update, and so do their statistics.
_known_sums: WeakKeyDictionary[Segment, Sums] = WeakKeyDictionary()


@dataclass(frozen=True)
class Matrix(ABC):
    """The term and weight of each row, and the scale and length of each column."""

    terms: TermIds
    weights: Weights
    scales: Weights
    lengths: Weights
    entries: int

    @property
    def energy(self) -> float:
        """The squared Frobenius norm."""
        return float(np.square(self.lengths, dtype=float).sum())

    @abstractmethod
    def operator(self, start: int = 0, stop: int | None = None) -> Operator:
        """The products with these columns."""


@dataclass(frozen=True)
class LocalMatrix(Matrix):
    """A matrix in this process."""

    A: CscArray

    def operator(self, start: int = 0, stop: int | None = None) -> Operator:
        return from_sparse(self.columns(start, len(self.scales) if stop is None else stop))

    def columns(self, start: int, stop: int) -> CscArray:
        """Like a slice, but without copying the bulk of the matrix."""
        pointers = self.A.indptr[start : stop + 1]
        entries = slice(pointers[0], pointers[-1])
        parts = self.A.data[entries], self.A.indices[entries], pointers - pointers[0]
        return sparse.csc_array(parts, shape=(len(self.terms), stop - start))


class CountMatrix:
    """The counts of some segments, and the weights that they call for."""

    def __init__(self, segments: Sequence[Segment], weighting: Weighting, terms: int = 0) -> None:
        self.segments = segments
        self.weighting = weighting
        self.terms = max(terms, term_count(segments))
        self.columns = sum(map(len, segments))

    @cached_property
    def statistics(self) -> TermStatistics:
        new = [segment for segment in self.segments if segment not in _known_sums]
        _known_sums.update(zip(new, thread_map(_term_sums, new), strict=True))
        sums = np.zeros((3, self.terms))
        for segment in self.segments:
            for total, part in zip(sums, _known_sums[segment], strict=True):
                total[segment.terms] += part
        return TermStatistics(*sums)

    @cached_property
    def weights(self) -> Weights:
        """Each term's weight."""
        return term_weights(self.statistics, self.columns, self.weighting)

    @cached_property
    def latent_terms(self) -> TermIds:
        """The terms that deserve a row."""
        least = 1 if self.columns <= _SMALL_COLLECTION else 2
        return np.flatnonzero(self.statistics.documents >= least).astype(np.int32)

    def true_matrix(self) -> Matrix:
        """The matrix that a fresh build would factorise."""
        return self.matrix(self.latent_terms, self.weights[self.latent_terms])

    def matrix(self, terms: TermIds, weights: Weights, held: Weights | None = None) -> Matrix:
        """``weigh``, wherever the products are best done."""
        return self.weigh(terms, weights, held)

    def weigh(self, terms: TermIds, weights: Weights, held: Weights | None = None) -> LocalMatrix:
        """The rows ``terms`` under ``weights``. The first columns keep their ``held`` scales.

        A held scale of zero belongs to a column that was empty, and so is free to change.
        """
        offsets = [0, *accumulate(map(len, self.segments))]
        scales = np.zeros(self.columns, np.float32)
        lengths = np.zeros(self.columns, np.float32)
        if held is not None:
            scales[: len(held)] = held

        # Each segment fills its part of the result, so the entries are never held twice.
        firsts = [0, *accumulate(_entry_count(segment, terms) for segment in self.segments)]
        index_type = np.int32 if firsts[-1] < 2**31 else np.int64
        data = np.empty(firsts[-1], np.float32)
        indices = np.empty(firsts[-1], index_type)
        pointers = np.zeros(self.columns + 1, index_type)

        def weigh_segment(number: int) -> None:
            own = slice(offsets[number], offsets[number + 1])
            entries = slice(firsts[number], firsts[number + 1])
            rows = counts_of(self.segments[number], terms)
            rows.data = local_weights(rows.data, self.weighting)
            rows.data *= weights.repeat(np.diff(rows.indptr))
            unscaled = _column_lengths(rows)
            is_free = scales[own] == 0
            np.copyto(scales[own], document_scales(unscaled, self.weighting), where=is_free)
            lengths[own] = unscaled * scales[own]
            columns = rows.tocsc()
            data[entries] = columns.data * scales[own].repeat(np.diff(columns.indptr))
            indices[entries] = columns.indices
            pointers[1:][own] = columns.indptr[1:].astype(index_type) + entries.start

        thread_map(weigh_segment, range(len(self.segments)))
        A = sparse.csc_array((data, indices, pointers), shape=(len(terms), self.columns))
        return LocalMatrix(terms, weights, scales, lengths, A.nnz, A)


# Joins segments into a matrix with at least so many rows, wherever its products are to be done.
Assemble = Callable[[Sequence[Segment], Weighting, int], CountMatrix]


def _term_sums(segment: Segment) -> Sums:
    """The segment's ``TermStatistics``, as three rows over its own terms."""
    if not len(segment.terms):
        return np.zeros((3, 0))
    counts = segment.counts.astype(np.float32)
    starts = segment.starts[:-1]
    documents = np.diff(segment.starts)
    occurrences = np.add.reduceat(counts, starts)
    count_log_count = np.add.reduceat(counts * np.log(counts), starts)
    return np.array([documents, occurrences, count_log_count])


def _entry_count(segment: Segment, terms: TermIds) -> int:
    return int(np.diff(segment.starts)[np.isin(segment.terms, terms)].sum())


def _column_lengths(rows: CsrArray) -> Weights:
    squares = sparse.csr_array((np.square(rows.data), rows.indices, rows.indptr), rows.shape)
    lengths: Weights = np.sqrt(np.ones(rows.shape[0], np.float32) @ squares)
    return lengths
