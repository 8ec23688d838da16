"""How many documents match a query, and how many of them have each value of something."""

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from lsi.arrays import Mask
from lsi.search.query.query import read_query
from lsi.search.query.selection import with_its_words
from lsi.search.reader.view import View
from lsi.search.scoring.modes import Scorers
from lsi.search.scoring.ranking import Scope


class Matches(NamedTuple):
    columns: Mask
    has_all_words: bool = True


def matches(view: View, scorers: Scorers, text: str) -> Matches:
    """The documents that a sorted search shows: those with all of the words, or else with any.

    Meaning gives nearly every document some score, so a count of those that rank would say nothing.
    An empty query matches them all.
    """
    if not text.strip():
        return Matches(view.state.alive)
    query = read_query(view, text, plain=False)
    if not query.counts:  # It has only stop words, unknown words or fields.
        ranker = scorers.ranker(query, "bm25", Scope())
        return Matches(view.documents_of(ranker(view.state.columns or 1).columns))
    columns, notes = with_its_words(view, query)
    return Matches(view.state.alive if columns is None else columns, has_all_words=not notes)


def by_key(view: View, columns: Mask) -> Mask:
    """Whether each key's document has any of these columns."""
    documents = np.zeros(view.snapshot.manifest.last_key + 1, bool)
    documents[view.state.keys[columns & view.state.alive]] = True
    return documents


class Tally:
    """Some values with the keys of their documents, in a form that is quick to count."""

    def __init__(self, keys_of_values: Mapping[str, Sequence[int]]) -> None:
        self.values = sorted(keys_of_values)
        groups = [keys_of_values[value] for value in self.values]
        self._keys = np.fromiter(chain.from_iterable(groups), np.int64)
        self._value_of_key = np.repeat(np.arange(len(groups)), list(map(len, groups)) or 0)

    def counts(self, among: Mask, matching: Mask) -> dict[str, int]:
        """For each value that a document ``among`` these has, how many of those are matching.

        Both masks are ``by_key``.
        """
        is_among = among[self._keys]
        is_matching = is_among & matching[self._keys]
        present = np.flatnonzero(np.bincount(self._value_of_key[is_among]))
        counts = np.bincount(self._value_of_key[is_matching], minlength=len(self.values))
        values = map(self.values.__getitem__, present.tolist())
        return dict(zip(values, counts[present].tolist(), strict=True))
