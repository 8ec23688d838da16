"""The documents' metadata, turned round: from each field's values to their documents."""

import json
from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from datetime import date
from typing import Any

import orjson

from lsi.forking import cached_property
from lsi.search.reader.values.field import Field, Value

# The fields in which a document may state its date, the most telling first.
DATE_FIELDS = (
    *("date", "published", "published_at", "publication_date", "created", "created_at"),
    *("timestamp", "year", "updated", "updated_at", "modified"),
)


class Metadata:
    """From each document's key, its metadata as JSON, and what it came from."""

    def __init__(self, rows: Sequence[tuple[int, str, Hashable]]) -> None:
        self.fields: dict[str, Field] = {}
        self._sources = {key: source for key, _, source in rows}
        for key, encoded, _ in rows:
            for name, value in _flattened(orjson.loads(encoded)):
                if name not in self.fields:
                    self.fields[name] = Field(name, self._column_of)
                self.fields[name].keys[value].append(key)

    def field(self, name: str) -> Field | None:
        """The field of this name, in any case."""
        return self.fields.get(name) or self._by_folded_name.get(name.casefold())

    def commonest(self, count: int) -> dict[str, list[tuple[str, int]]]:
        def by_use(field: Field) -> list[tuple[str, int]]:
            counted = ((str(value), len(keys)) for value, keys in field.keys.items())
            return sorted(counted, key=lambda pair: (-pair[1], pair[0]))

        return {name: by_use(self.fields[name])[:count] for name in sorted(self.fields)}

    def stated_dates(self) -> dict[int, str]:
        """The date of each document that states one, as in ISO 8601."""
        dates: dict[int, str] = {}
        for field in filter(None, map(self.field, DATE_FIELDS)):
            for stated, keys in field.dates.keys.items():
                for key in keys:
                    dates.setdefault(key, stated)
        return dates

    def _column_of(self, key: int) -> Hashable:
        """Each file of records has its own conventions. All other documents share theirs."""
        source = self._sources[key]
        return source if self._source_sizes[source] > 1 else None

    @cached_property
    def _source_sizes(self) -> Counter[Hashable]:
        return Counter(self._sources.values())

    @cached_property
    def _by_folded_name(self) -> dict[str, Field]:
        return {name.casefold(): field for name, field in reversed(self.fields.items())}


def _flattened(metadata: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Value]]:
    for name, value in metadata.items():
        for item in value if isinstance(value, list) else [value]:
            if isinstance(item, dict):
                yield from _flattened(item, f"{prefix}{name}.")
            elif item is not None:
                yield from ((prefix + name, plain) for plain in plain_values(item))


def plain_values(value: Any) -> Iterator[Value]:
    if isinstance(value, list | tuple | set | frozenset | range):
        yield from (plain for item in value for plain in plain_values(item))
    elif isinstance(value, bool | dict | None):
        yield json.dumps(value, default=str, skipkeys=True)
    else:
        yield value.isoformat() if isinstance(value, date) else value
