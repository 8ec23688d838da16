"""What the words of a passage, in their order, say beside their counts.

Each signal scores every passage of a pool, from zero to about one.
"""

from collections.abc import Callable
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from lsi.arrays import Sums, is_among, numbered
from lsi.search.query.query import Query
from lsi.search.reader.texts import BODY
from lsi.search.scoring.pool import Occurrences, Pool

_OPENING_WORDS = 12
_OTHER_GAP = 0.5  # What a pair counts if the stop words between its two are not as many as asked.


class Sought(NamedTuple):
    """A query, and where its terms stand in the passages and their labels."""

    query: Query
    found: Occurrences
    shares: Sums  # Each term's part of the query's idf.
    top_bm25: float


def opening(pool: Pool, sought: Sought) -> Sums:
    """The share of the query that is in the first dozen words of the document."""
    places, slots = sought.found
    early = (pool.ranks(places) < _OPENING_WORDS) & (pool.kinds(places) == BODY)
    return pool.share(Occurrences(places[early], slots[early]), sought.shares)[pool.firsts]


def exact(pool: Pool, sought: Sought) -> Sums:
    """The share of the query that is in the passage as it was typed, and not only by its stem."""
    places, slots = sought.found
    as_typed = is_among(pool.spellings(sought.found), sought.query.spellings)
    return pool.share(Occurrences(places[as_typed], slots[as_typed]), sought.shares)


def pairs(pool: Pool, sought: Sought) -> Sums:
    """BM25 over the pairs of words that follow each other both in the query and in the passage."""
    terms = list(sought.query.counts)
    gaps = _gaps(sought.query)
    places, slots = sought.found
    # Where a word of the query directly follows another, within one text.
    seconds = (places[1:] - places[:-1] == 1).nonzero()[0] + 1
    seconds = seconds[pool.ranks(places[seconds]) > 0]
    found_pairs = slots[seconds - 1] * len(terms) + slots[seconds]
    asked_gaps = np.array([gaps.get(pair, 0) for pair in found_pairs.tolist()], np.intp)
    is_asked = asked_gaps > 0
    if not is_asked.any():
        return np.zeros(len(pool))
    ends = places[seconds[is_asked]]
    same_gap = pool.positions[ends] - pool.positions[ends - 1] == asked_gaps[is_asked]

    distinct, numbers = numbered(found_pairs[is_asked])
    weights = np.where(same_gap, 1, _OTHER_GAP)
    counts = pool.counts(Occurrences(ends, numbers), len(distinct), weights)
    idf = pool.view.postings.idf(terms)
    first_slots, second_slots = np.divmod(distinct, len(terms))
    return pool.bm25(counts, (idf[first_slots] + idf[second_slots]) / 2) / sought.top_bm25


def _gaps(query: Query) -> dict[int, int]:
    """How far apart each two neighbours of the query stand, by a number for their two terms."""
    slots = {term: slot for slot, term in enumerate(query.counts)}
    return {
        slots[first] * len(slots) + slots[second]: after.position - before.position
        for before, after in pairwise(query.sequence)
        for first, second in product(before.terms, after.terms)
    }


# Each has its weight in Blend under the same name, which --explain shows too.
SIGNALS: tuple[Callable[[Pool, Sought], Sums], ...] = (pairs, opening, exact)
