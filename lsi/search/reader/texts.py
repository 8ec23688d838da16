"""Passages and labels as their words in order, with no text read or analysed."""

from collections.abc import Callable, Iterator
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from lsi.arrays import Bytes, Columns, Mask, Positions, Spellings, TermIds
from lsi.search.reader.lexicon import Lexicon
from lsi.storage import format1
from lsi.storage.labels import LabelKind
from lsi.storage.snapshot import SnapshotCatalog
from lsi.storage.state import Segment, State
from lsi.storage.word_order import WordOrder

BODY = 255  # In place of a LabelKind, for a passage's own text.

# Picking texts out costs about this many times as much a word as looking through all of them.
_PICKING_COST = 20


class Texts(NamedTuple):
    """Some passages in ascending order, and then their labels."""

    order: WordOrder
    columns: Columns  # Each text's column,
    kinds: Bytes  # and what it is to that.


class Words(NamedTuple):
    """Text i has the words from ``starts[i]`` to ``starts[i + 1]``."""

    terms: TermIds
    starts: Positions
    columns: Columns  # Each text's column,
    kinds: Bytes  # and what it is to that.
    orders: list[WordOrder]  # What the words came from, one after another.

    def spellings(self, places: Positions) -> Spellings:
        """Of the words at these ascending places."""
        firsts = list(accumulate((len(order.tokens) for order in self.orders), initial=0))
        cuts = pairwise(places.searchsorted(firsts).tolist())
        return np.concatenate(
            [
                order.spellings.take(order.tokens.take(places[start:stop] - first))
                for order, first, (start, stop) in zip(self.orders, firsts, cuts, strict=False)
            ]
        )


_NONE = np.zeros(0, np.int32)
_NO_TEXTS = Texts(
    WordOrder(_NONE, np.zeros(1, np.int32), _NONE.astype(np.uint64), _NONE),
    _NONE.astype(np.intp),
    _NONE.astype(np.uint8),
)


class TextReader:
    def __init__(self, state: State, catalog: SnapshotCatalog, lexicon: Lexicon) -> None:
        self._state = state
        self._catalog = catalog
        self._lexicon = lexicon

    def holding(self, wanted: Mask, cost: Callable[[WordOrder], int]) -> Iterator[Texts]:
        """The ``wanted`` columns and their labels, and others too where that is cheaper.

        ``cost`` is that of searching a whole order, in words that are looked through.
        """
        for segment, offset in zip(self._state.segments, self._state.offsets, strict=False):
            own, order = wanted[offset : offset + len(segment)], segment.order
            if not own.any():
                continue
            share = np.count_nonzero(own) / len(own)
            if order is not None and share * len(order.tokens) * _PICKING_COST > cost(order):
                labels = np.arange(len(segment.labels))
                yield _described(segment, order, offset, np.arange(len(segment)), labels)
            else:
                yield from self._picked(segment, offset, own.nonzero()[0])

    def words(self, columns: Columns) -> Words:
        """Of these ascending columns and their labels. A passage comes before its labels."""
        state = self._state
        edges = columns.searchsorted(state.offsets).tolist()
        found = [_NO_TEXTS]
        for number, (start, stop) in enumerate(pairwise(edges)):
            if start < stop:
                offset = state.offsets[number]
                found += self._picked(state.segments[number], offset, columns[start:stop] - offset)
        orders = [texts.order for texts in found]
        sizes = [order.starts[1:] - order.starts[:-1] for order in orders]
        return Words(
            terms=np.concatenate([order.terms.take(order.tokens) for order in orders]),
            starts=np.concatenate([[0], *sizes]).cumsum(),
            columns=np.concatenate([texts.columns for texts in found]),
            kinds=np.concatenate([texts.kinds for texts in found]),
            orders=orders,
        )

    def _picked(self, segment: Segment, offset: int, columns: Columns) -> Iterator[Texts]:
        if segment.order is None:
            yield from self._analysed(segment, offset, columns)
            return
        labels = segment.labels.belonging_to(columns)
        texts = np.concatenate([columns, labels + len(segment)]) if len(labels) else columns
        yield _described(segment, segment.order.picked(texts), offset, columns, labels)

    def _analysed(self, segment: Segment, offset: int, columns: Columns) -> Iterator[Texts]:
        """For a segment that has no word order."""
        for page in format1.pages(segment, columns, self._catalog, self._lexicon.analyzer):
            kinds = np.where(page.is_title, LabelKind.TITLE, BODY).astype(np.uint8)
            yield Texts(page.order, page.columns + offset, kinds)


def _described(
    segment: Segment, order: WordOrder, offset: int, columns: Columns, labels: Positions
) -> Texts:
    """``order`` is that of these columns and labels of the segment."""
    kinds = np.full(len(columns), BODY, np.uint8)
    if len(labels):
        columns = np.concatenate([columns, segment.labels.columns[labels]])
        kinds = np.concatenate([kinds, segment.labels.kinds[labels]])
    return Texts(order, columns + offset, kinds)
