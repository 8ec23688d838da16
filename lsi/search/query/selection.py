"""Which documents a request's filters let through, and in what order they are wanted."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lsi.arrays import Keys, Mask, Positions
from lsi.errors import InputError
from lsi.records import Where
from lsi.search.query.filters import Doubt, conditions, doubts, matching, unknown_field
from lsi.search.query.query import Query
from lsi.search.reader.view import View

# The absolute paths that one file or folder goes by. A link has two.
Place = Sequence[str]


class Selection(NamedTuple):
    mask: Mask | None  # None lets every column through.
    doubts: list[Doubt]

    @property
    def notes(self) -> list[str]:
        return list(dict.fromkeys(doubt.text for doubt in self.doubts))


def select(
    view: View, where: Where | None, under: Sequence[Place] = (), period: str = ""
) -> Selection:
    """The columns that meet every condition, and come from any of the places.

    A ``period`` is a year, a month or a day, such as ``2024-05``. No field can stand for it, since
    some documents state their date and others have their file's.
    """
    masks = [_within(view, period)] if period else []
    found: list[Doubt] = []
    for condition in conditions(where):
        met = view.mask(matching(view, condition))
        masks.append(~met if condition.relation == "!=" else met)
        found += doubts(view, condition)
    if under:
        keys = [[key for path in place for key in view.origins.under(path)] for place in under]
        masks.append(view.mask([key for own in keys for key in own]))
        empty = (place[0] for place, own in zip(under, keys, strict=True) if not own)
        found += [Doubt(f"no document comes from {path}") for path in empty]
    return Selection(np.logical_and.reduce(masks) if masks else None, found)


def _within(view: View, period: str) -> Mask:
    days = view.origins.by_day(view.metadata)
    return view.mask([key for day in days if day.startswith(period) for key in days[day]])


def sorted_places(view: View, keys: Keys, sort: str) -> Positions:
    """The order of these documents by a field, downwards after a minus. Equals stay as they are."""
    name = sort.removeprefix("-")
    if not (field := view.field(name)):
        raise InputError(f"cannot sort: {unknown_field(view, name)}")
    ranks = field.ranks(descending=sort.startswith("-"))
    return np.argsort([ranks.get(key, np.inf) for key in keys.tolist()], kind="stable")


def with_its_words(view: View, query: Query) -> tuple[Mask | None, list[str]]:
    """The columns of the documents that a sorted search shows, and any note on them.

    Without an order of relevance, a document with only some of the words would be mere noise.
    """
    words = [word.terms for word in query.sequence if word.terms] or [tuple(query.counts)]
    if query.keeps_zeros or not query.counts:  # Its syntax says which.
        return query.allowed, []
    allowed = view.state.alive if query.allowed is None else view.state.alive & query.allowed
    holding = [allowed & view.documents_of(view.postings.columns(terms)) for terms in words]
    with_all, with_any = np.logical_and.reduce(holding), np.logical_or.reduce(holding)
    if with_all.any() or not with_any.any():
        return with_all, []
    return with_any, ["no document has all of the words, so those with any are sorted"]
