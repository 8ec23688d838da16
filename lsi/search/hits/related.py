"""The words to mark in a hit that has none of the query's own."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from lsi.arrays import Columns, Positions, TermIds, Vectors, concatenated_ranges, numbered
from lsi.search.reader.texts import BODY
from lsi.search.reader.view import View
from lsi.storage.word_order import NO_TERM

_RELATED_WORDS = 4
_LEAST_PART = 0.1  # Of the largest, for a related word to be shown.
_WORDS_AT_ONCE = 4096  # Each may need a latent vector.


def related_forms(view: View, columns: Columns, directions: Vectors) -> list[dict[int, list[str]]]:
    """For each passage, the words that add most to its cosine with its own direction."""
    cuts = np.flatnonzero(np.diff(view.lengths[columns].cumsum() // _WORDS_AT_ONCE)) + 1
    groups = zip(np.split(columns, cuts), np.split(directions, cuts), strict=True)
    return [forms for group in groups for forms in _forms_of(view, *group)]


def _forms_of(view: View, columns: Columns, directions: Vectors) -> list[dict[int, list[str]]]:
    owners, terms, counts = _counted(view, columns)
    parts = np.einsum("ij,ij->i", view.term_vectors(terms, counts), directions[owners])
    order = np.lexsort((-parts, owners))
    terms_in_order, parts_in_order = terms[order].tolist(), parts[order].tolist()
    starts = owners.searchsorted(np.arange(len(columns) + 1)).tolist()
    forms = []
    for key, (start, stop) in zip(view.state.keys[columns].tolist(), pairwise(starts), strict=True):
        best = slice(start, min(stop, start + _RELATED_WORDS))
        chosen = _telling(terms_in_order[best], parts_in_order[best])
        forms.append(view.lexicon.forms_covering(key, chosen))
    return forms


def _telling(terms: Sequence[int], parts: Sequence[float]) -> list[int]:
    least = _LEAST_PART * max([0, *parts])
    return [term for term, part in zip(terms, parts, strict=True) if part > least]


def _counted(view: View, columns: Columns) -> tuple[Positions, TermIds, Positions]:
    """For each term of each passage's own text: the passage's place, the term and its count."""
    each_once, places = numbered(columns)
    words = view.texts.words(each_once)
    bodies = np.flatnonzero(words.kinds == BODY)[places]
    starts, stops = words.starts[bodies], words.starts[bodies + 1]
    terms = words.terms[concatenated_ranges(starts, stops)]
    owners = np.arange(len(columns)).repeat(stops - starts)
    cells, counts = np.unique((owners << 32 | terms)[terms != NO_TERM], return_counts=True)
    return cells >> 32, cells.astype(np.int32), counts
