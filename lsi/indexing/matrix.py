"""The weighted terms x columns matrix, derived from the counts."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from lsi.indexing.segments import counts_of, term_count
from lsi.settings import Weighting
from lsi.storage.state import Segment
from lsi.text.weighting import TermStatistics, document_scales, local_weights, term_weights

# A word in a single document links it to no other, and such words are half of a vocabulary, so
# they are left to BM25. A small collection can afford them, and would be mostly empty without.
_SMALL_COLLECTION = 500


@dataclass(frozen=True)
class Weighted:
    """A CSC matrix, the term and the weight of each row, and the scale of each column."""

    A: Any
    terms: NDArray[Any]
    weights: NDArray[Any]
    scales: NDArray[Any]


class Counts:
    """The counts of some segments, and the weights that they call for."""

    def __init__(self, segments: Sequence[Segment], weighting: Weighting, terms: int = 0) -> None:
        self.segments, self.weighting = segments, weighting
        self.shape = (max(terms, term_count(segments)), sum(map(len, segments)))

    @cached_property
    def statistics(self) -> TermStatistics:
        sums = np.zeros((3, self.shape[0]))
        for segment in self.segments:
            if len(segment.terms):
                counts, starts = segment.counts.astype(np.float32), segment.starts[:-1]
                sums[:, segment.terms] += (
                    np.diff(segment.starts),
                    np.add.reduceat(counts, starts),
                    np.add.reduceat(counts * np.log(counts), starts),
                )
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

    def true_matrix(self) -> Weighted:
        """The matrix that a fresh build would factorise."""
        return self.weigh(self.latent_terms, self.weights[self.latent_terms])

    def weigh(
        self, terms: NDArray[Any], weights: NDArray[Any], held: NDArray[Any] | None = None
    ) -> Weighted:
        """The rows ``terms`` under ``weights``. The first columns keep their ``held`` scales.

        A held scale of zero belongs to a column that was empty, and so is free to change.
        """
        blocks = [counts_of(segment, self.shape[0])[terms].tocsc() for segment in self.segments]
        if not blocks:
            blocks = [sparse.csc_array((len(terms), 0))]
        A = sparse.hstack(blocks, format="csc")
        A.data = local_weights(A.data, self.weighting) * weights[A.indices]
        scales = document_scales(np.sqrt(A.power(2).sum(axis=0)), self.weighting)
        if held is not None:
            np.copyto(scales[: len(held)], held, where=held > 0)
        A.data *= np.repeat(scales, np.diff(A.indptr))
        return Weighted(A, terms, weights, scales)
