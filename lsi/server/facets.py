"""The page's filters: what can be chosen, and how many of a query's matches each choice has.

A choice with no match is still offered, since it may hold documents that are near in meaning.
"""

import heapq
import os
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np

from lsi.arrays import Mask
from lsi.errors import InputError
from lsi.index import Index
from lsi.search.hits.counts import Tally, by_key, matches
from lsi.search.query.filters import conditions
from lsi.search.query.selection import Place, select
from lsi.search.reader.metadata import DATE_FIELDS
from lsi.search.reader.values.field import Field
from lsi.search.reader.view import View
from lsi.search.searcher import Searcher
from lsi.server.responses import Answer

MAX_CHOICES = 100
_MAX_FIELDS = 4
_LONGEST_VALUE = 100
_TYPE = "file.type"


@dataclass(frozen=True)
class Filters:
    where: Sequence[str] = ()
    under: Sequence[Place] = ()
    date: str = ""


class Facets:
    """Counts for one index. What it derives from a commit is kept until that is no longer read."""

    def __init__(self, index: Index) -> None:
        self._index = index
        self._tallies: WeakKeyDictionary[View, _Tallies] = WeakKeyDictionary()

    def counts(self, text: str, filters: Filters) -> Answer:
        return self._index._answer(lambda searcher: self._counts(searcher, text, filters))

    def _counts(self, searcher: Searcher, text: str, filters: Filters) -> Answer:
        view = searcher.view
        found = matches(view, searcher.scorers, text)
        matching = by_key(view, found.columns)
        if not (tallies := self._tallies.get(view)):
            tallies = self._tallies[view] = _Tallies(view, self._index.info().sources)
        passing = _passing(view, filters)

        def field_choices(name: str, tally: Tally) -> list[Answer]:
            """A field's own filter is left out, so that its other values can be turned to."""
            others = [each for each in filters.where if not each.startswith(f"{name}=")]
            is_chosen = len(others) < len(filters.where)
            among = _passing(view, replace(filters, where=others)) if is_chosen else passing
            choices = _commonest(tally.counts(among, matching))
            return [choice for choice in choices if _can_be_asked(name, choice["value"])]

        in_folders = tallies.folders.counts(passing, matching)
        on_days = tallies.days.counts(passing, matching)
        return {
            "total": np.count_nonzero(passing & matching),
            "has_all_words": found.has_all_words,
            "folders": _commonest(_subfolders(in_folders, tallies.roots, filters.under)),
            "dates": _periods(on_days, filters.date),
            "fields": [
                {"name": name, "choices": field_choices(name, tally)}
                for name, tally in tallies.fields.items()
            ],
            "field_names": tallies.field_names,
        }


class _Tallies:
    """Of one commit. It must not refer to the view, which would then be kept for ever."""

    def __init__(self, view: View, sources: Sequence[str]) -> None:
        folders: dict[str, list[int]] = defaultdict(list)  # Each ends in a separator.
        for path, keys in view.origins.by_file().items():
            folders[path[: path.rfind(os.sep) + 1]] += keys
        self.folders = Tally(folders)
        self.roots = _outermost([*folders, *map(_as_folder, sources)])
        self.days = Tally(view.origins.by_day(view.metadata))
        fields = [view.origins.field(_TYPE), *_worth_offering(view)]
        self.fields = {field.name: _tally_of(field) for field in fields if field}
        self.field_names = sorted(view.metadata.fields)[:MAX_CHOICES]


def _passing(view: View, filters: Filters) -> Mask:
    mask = select(view, filters.where, filters.under, filters.date).mask
    return by_key(view, view.state.alive if mask is None else mask)


def _worth_offering(view: View) -> list[Field]:
    """The fields that most documents have, among those whose values are short and shared."""
    sizes = {
        field: sum(map(len, field.keys.values()))
        for name, field in sorted(view.metadata.fields.items())
        if not (name.lower() in DATE_FIELDS and field.dates.keys)
    }
    documents = view.snapshot.manifest.documents
    shared = [
        field
        for field, size in sizes.items()
        if 4 * len(field.keys) <= 3 * size
        and (len(field.keys) > 1 or size < documents)
        and 2 * sum(len(str(value)) > _LONGEST_VALUE for value in field.keys) < len(field.keys)
    ]
    shared.sort(key=lambda field: (-min(sizes[field], documents), len(field.keys)))
    return shared[:_MAX_FIELDS]


def _tally_of(field: Field) -> Tally:
    """Values that differ only in case are one, as they are to a filter."""
    spellings: dict[str, str] = {}
    documents: dict[str, set[int]] = defaultdict(set)
    for value, keys in field.keys.items():
        if len(text := str(value).strip()) <= _LONGEST_VALUE:
            documents[spellings.setdefault(text.casefold(), text)].update(keys)
    return Tally({text: list(keys) for text, keys in documents.items()})


def _can_be_asked(name: str, value: str) -> bool:
    """A filter takes a value such as ``1..5`` or ``<5`` to mean something else."""
    try:
        first, *_ = conditions(f"{name}={value}")
    except InputError:
        return False
    return (first.field, first.relation, first.values[0].text) == (name, "=", value)


def _commonest(counts: Mapping[str, int]) -> list[Answer]:
    values = heapq.nlargest(MAX_CHOICES, counts, key=counts.__getitem__)
    return [{"value": value, "count": counts[value]} for value in values]


def _periods(on_days: Mapping[str, int], chosen: str) -> list[Answer]:
    """The years, the months of the chosen year or the days of the chosen month, latest first."""
    length = len(chosen) + len("-05") if chosen else len("2024")
    counts: Counter[str] = Counter()
    for day, count in on_days.items():
        if len(day) >= length:
            counts[day[:length]] += count
    return [{"value": period, "count": counts[period]} for period in sorted(counts, reverse=True)]


def _subfolders(
    in_folders: Mapping[str, int], roots: set[str], under: Sequence[Place]
) -> dict[str, int]:
    """The folders in the chosen one, or else the roots, with all that is below each."""
    if under:
        parents = {_as_folder(path) for place in under for path in place}
    elif len(roots) == 1:
        parents = roots
    else:
        return _rolled_up(in_folders, roots, depth=0)
    return _rolled_up(in_folders, parents, depth=1)


def _rolled_up(in_folders: Mapping[str, int], parents: set[str], depth: int) -> dict[str, int]:
    """The counts of the folders that lie ``depth`` levels below any of the parents."""
    counts: Counter[str] = Counter()
    for folder, count in in_folders.items():
        way = list(_way_to(folder))
        level = next((n + depth for n, step in enumerate(way) if step in parents), len(way))
        if level < len(way):
            counts[way[level].rstrip(os.sep) or os.sep] += count
    return counts


def _outermost(folders: Iterable[str]) -> set[str]:
    known = set(folders)
    return {next(step for step in _way_to(folder) if step in known) for folder in known}


def _way_to(folder: str) -> Iterator[str]:
    """Its ancestors from the top, and then itself."""
    step = ""
    for name in folder.split(os.sep)[:-1]:  # noqa: PTH206 (a Path is slow to make for each folder)
        step += name + os.sep
        yield step


def _as_folder(path: str) -> str:
    return path.rstrip(os.sep) + os.sep
