"""How well a query matches a passage's title, names, tags or headings."""

from collections.abc import Sequence

import numpy as np

from lsi.arrays import Bytes, Columns, Scores, Sums, numbered
from lsi.search.reader.view import View
from lsi.storage.labels import LabelKind

_WEIGHTS = {LabelKind.TITLE: 1, LabelKind.NAME: 1, LabelKind.TAG: 0.7, LabelKind.HEADING: 0.5}
_BY_KIND = np.array([_WEIGHTS[kind] for kind in LabelKind])


def label_scores(view: View, terms: Sequence[int], shares: Sums) -> Scores:
    """The share of the query that a label holds, times the share of the label that this covers.

    ``shares`` has each term's part of the query, and sums to one.
    """
    labels = view.postings.labels
    entries = view.postings.of_labels(terms)
    found, positions = numbered(entries.owners)
    of_query = np.bincount(positions, shares.repeat(np.diff(entries.starts)))
    of_label = np.bincount(positions) / labels.sizes[found]
    return best_labels(view, labels.columns[found], labels.kinds[found], of_query * of_label)


def best_labels(view: View, columns: Columns, kinds: Bytes, matches: Sums) -> Scores:
    """Each column's best. A heading speaks for its passage, and the others for their document."""
    weighted = (matches * _BY_KIND[kinds]).astype(np.float32)
    is_heading = kinds == LabelKind.HEADING
    by_document = np.zeros(len(view.documents.starts), np.float32)
    np.maximum.at(by_document, view.documents.numbers[columns[~is_heading]], weighted[~is_heading])
    scores = by_document[view.documents.numbers]
    np.maximum.at(scores, columns[is_heading], weighted[is_heading])
    return scores
