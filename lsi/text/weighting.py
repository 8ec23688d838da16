"""An entry of the matrix is local(count) x weight(term) x scale(document)."""

from dataclasses import dataclass

import numpy as np

from lsi.arrays import Counts, Sums, Weights
from lsi.settings import Weighting


@dataclass(frozen=True)
class TermStatistics:
    """Sums over the documents, one entry for each term. Those of two blocks simply add."""

    documents: Sums
    occurrences: Sums
    count_log_count: Sums


def local_weights(counts: Counts | Weights, weighting: Weighting) -> Weights:
    values = counts.astype(np.float32)
    return np.log1p(values, out=values) if weighting == "log-entropy" else values


def term_weights(terms: TermStatistics, n: int, weighting: Weighting) -> Weights:
    """The weight of each term in a collection of ``n`` documents.

    Both formulas use ``n + 1``, so a term that is spread over every document keeps a small
    positive weight, and a collection of one document, or of copies, does not vanish.
    """
    if weighting == "log-entropy":
        occurrences = np.maximum(terms.occurrences, 1)
        entropy = np.log(occurrences) - terms.count_log_count / occurrences
        weights = 1 - entropy / np.log(n + 1)
    elif weighting == "tf-idf":
        weights = np.log((n + 1) / np.maximum(terms.documents, 1))
    else:
        weights = np.ones(len(terms.documents))
    return np.asarray(weights, np.float32)


def document_scales(lengths: Weights, weighting: Weighting) -> Weights:
    """What brings documents to unit length; zero for an empty one. Raw counts stay raw."""
    if weighting == "counts":
        return np.ones(len(lengths), np.float32)
    scales = np.zeros(len(lengths), np.float32)
    np.divide(1, lengths, out=scales, where=lengths > 0)
    return scales
