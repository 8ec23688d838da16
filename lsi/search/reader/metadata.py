"""The documents' metadata, turned round: from each field's values to their documents."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import date
from typing import Any

import orjson

Value = str | int | float


class Metadata:
    """For each field, the documents that have each value. A list has each of its items."""

    def __init__(self, rows: Iterable[tuple[int, str]]) -> None:
        self.fields: dict[str, dict[Value, list[int]]] = {}
        for key, encoded in rows:
            for field, value in _flattened(orjson.loads(encoded)):
                self.fields.setdefault(field, defaultdict(list))[value].append(key)

    def field(self, name: str) -> str | None:
        """The field of this name, in any case."""
        alike = (field for field in self.fields if field.casefold() == name.casefold())
        return name if name in self.fields else next(alike, None)

    def keys(self, name: str, accepts: Callable[[Value], object]) -> list[int]:
        values = self.fields.get(self.field(name) or "", {})
        return [key for value, keys in values.items() if accepts(value) for key in keys]

    def commonest(self, count: int) -> dict[str, list[tuple[str, int]]]:
        def by_use(values: dict[Value, list[int]]) -> list[tuple[str, int]]:
            counted = ((str(value), len(keys)) for value, keys in values.items())
            return sorted(counted, key=lambda pair: (-pair[1], pair[0]))

        return {field: by_use(values)[:count] for field, values in sorted(self.fields.items())}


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
        yield json.dumps(value)
    else:
        yield value.isoformat() if isinstance(value, date) else value
