"""The weighted terms x columns matrix, derived from the counts."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from lsi.indexing.segments import counts_of
from lsi.parallel import thread_map
from lsi.settings import Weighting
from lsi.storage.state import Segment, term_count
from lsi.svd.operators import Operator
from lsi.svd.sparse import from_sparse
from lsi.text.weighting import TermStatistics, document_scales, local_weights, term_weights

# A word in a single document links it to no other, and such words are half of a vocabulary, so
# they are left to BM25. A small collection can afford them, and would be mostly empty without.
_SMALL_COLLECTION = 500

# Most segments outlive an update, and so do their statistics.
_known_sums: WeakKeyDictionary[Segment, NDArray[Any]] = WeakKeyDictionary()


@dataclass(frozen=True)
class Matrix(ABC):
    """The term and weight of each row, and the scale and length of each column."""

    terms: NDArray[Any]
    weights: NDArray[Any]
    scales: NDArray[Any]
    lengths: NDArray[Any]
    entries: int

    @property
    def energy(self) -> float:
        """The squared Frobenius norm."""
        return float(np.square(self.lengths, dtype=float).sum())

    @abstractmethod
    def operator(self, start: int = 0, stop: int | None = None) -> Operator:
        """The products with these columns."""


@dataclass(frozen=True)
class Weighted(Matrix):
    """A matrix in this process, as CSC."""

    A: Any

    def operator(self, start: int = 0, stop: int | None = None) -> Operator:
        return from_sparse(self.columns(start, len(self.scales) if stop is None else stop))

    def columns(self, start: int, stop: int) -> Any:
        """Like a slice, but without copying the bulk of the matrix."""
        pointers = self.A.indptr[start : stop + 1]
        entries = slice(pointers[0], pointers[-1])
        parts = self.A.data[entries], self.A.indices[entries], pointers - pointers[0]
        return sparse.csc_array(parts, shape=(len(self.terms), stop - start))


class Counts:
    """The counts of some segments, and the weights that they call for."""

    def __init__(self, segments: Sequence[Segment], weighting: Weighting, terms: int = 0) -> None:
        self.segments, self.weighting = segments, weighting
        self.shape = (max(terms, term_count(segments)), sum(map(len, segments)))

    @cached_property
    def statistics(self) -> TermStatistics:
        sums = np.zeros((3, self.shape[0]))
        for segment, part in zip(self.segments, self._term_sums(), strict=True):
            sums[:, segment.terms] += part
        return TermStatistics(*sums)

    @cached_property
    def weights(self) -> NDArray[Any]:
        """Each term's weight."""
        return term_weights(self.statistics, self.shape[1], self.weighting)

    @cached_property
    def latent_terms(self) -> NDArray[Any]:
        """The terms that deserve a row."""
        least = 1 if self.shape[1] <= _SMALL_COLLECTION else 2
        return np.flatnonzero(self.statistics.documents >= least)

    def true_matrix(self) -> Matrix:
        """The matrix that a fresh build would factorise."""
        return self.matrix(self.latent_terms, self.weights[self.latent_terms])

    def matrix(
        self, terms: NDArray[Any], weights: NDArray[Any], held: NDArray[Any] | None = None
    ) -> Matrix:
        """``weigh``, wherever the products are best done."""
        return self.weigh(terms, weights, held)

    def weigh(
        self, terms: NDArray[Any], weights: NDArray[Any], held: NDArray[Any] | None = None
    ) -> Weighted:
        """The rows ``terms`` under ``weights``. The first columns keep their ``held`` scales.

        A held scale of zero belongs to a column that was empty, and so is free to change.
        """
        offsets = np.cumsum([0, *map(len, self.segments)]).tolist()
        scales, lengths = np.zeros((2, self.shape[1]), np.float32)
        if held is not None:
            scales[: len(held)] = held

        def block(number: int) -> Any:
            part = slice(offsets[number], offsets[number + 1])
            rows = counts_of(self.segments[number], terms)
            rows.data = local_weights(rows.data, self.weighting)
            rows.data *= weights.repeat(np.diff(rows.indptr))
            squares = sparse.csr_array(
                (np.square(rows.data), rows.indices, rows.indptr), rows.shape
            )
            raw = np.sqrt(np.ones(len(terms), np.float32) @ squares)
            np.copyto(scales[part], document_scales(raw, self.weighting), where=scales[part] == 0)
            lengths[part] = raw * scales[part]
            columns = rows.tocsc()
            columns.data *= scales[part].repeat(np.diff(columns.indptr))
            return columns

        blocks = thread_map(block, range(len(self.segments)))
        A = sparse.hstack(blocks or [sparse.csc_array((len(terms), 0), dtype=np.float32)], "csc")
        return Weighted(terms, weights, scales, lengths, A.nnz, A)

    def _term_sums(self) -> Iterable[NDArray[Any]]:
        new = [segment for segment in self.segments if segment not in _known_sums]
        _known_sums.update(zip(new, thread_map(term_sums, new), strict=True))
        return (_known_sums[segment] for segment in self.segments)


def term_sums(segment: Segment) -> NDArray[Any]:
    """The segment's ``TermStatistics``, as three rows over its own terms."""
    counts, starts = segment.counts.astype(np.float32), segment.starts[:-1]
    if not len(starts):
        return np.zeros((3, 0))
    sums = (np.add.reduceat(values, starts) for values in (counts, counts * np.log(counts)))
    return np.array([np.diff(segment.starts), *sums])
