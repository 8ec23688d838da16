"""Scores for a query of only stop words, which have no postings but are in the word order."""

import numpy as np

from lsi.arrays import Mask, Scores
from lsi.search.query import phrases
from lsi.search.reader.texts import BODY
from lsi.search.reader.view import View
from lsi.search.scoring.bm25 import K1, Bm25, saturated
from lsi.search.scoring.labels import best_labels

_PART_OF_LABEL = 0.3
_MAX_WORDS = 8  # Each takes a look through every word of the index.


def literal_scores(view: View, bm25: Bm25, words: list[str], allowed: Mask) -> Scores:
    """By the words as a phrase, or if no document has that, by each of them."""
    as_phrase = _scores(view, bm25, " ".join(words), allowed)
    distinct = list(dict.fromkeys(words))[:_MAX_WORDS]
    if as_phrase.any() or len(words) == 1:
        return as_phrase
    mean: Scores = np.mean([_scores(view, bm25, word, allowed) for word in distinct], axis=0)
    return mean


def _scores(view: View, bm25: Bm25, phrase: str, allowed: Mask) -> Scores:
    """Below one for its count in the passage, and one more if it is the title."""
    found = phrases.find(view, phrases.steps_of(view.lexicon, phrase), allowed)
    counts = np.bincount(found.columns, minlength=view.state.columns).astype(np.float32)
    in_label = found.kinds != BODY
    matches = np.where(found.is_whole[in_label], 1, _PART_OF_LABEL)
    labels = best_labels(view, found.columns[in_label], found.kinds[in_label], matches)
    return saturated(counts, bm25.damping) / np.float32(K1 + 1) + labels
