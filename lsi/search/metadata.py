"""Filters on metadata."""

import json
import operator
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

import orjson

from lsi.errors import InputError
from lsi.records import Where
from lsi.text.words import valid

_CONDITION = re.compile(r"\s*([^<>=]+?)\s*(<=|>=|!=|==?|<|>)\s*(.*?)\s*", re.DOTALL)
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_DATE = re.compile(r"\d{4}(-\d\d(-\d\d([T ]\d\d:\d\d.*)?)?)?")
_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}

# What a document has apart from its metadata.
OWN_FIELDS = ("id", "title", "text")

Value = str | int | float


@dataclass(frozen=True)
class Condition:
    """``field`` equals one of ``values``, or none, or is ordered against the only one."""

    field: str
    relation: str
    values: tuple[str, ...]


def conditions(where: Where | None) -> list[Condition]:
    """From strings such as ``year>=1999`` and ``year=1990..1999``, or from a dict of values."""
    if isinstance(where, Mapping):
        return [Condition(f, "=", tuple(map(str, _values(value)))) for f, value in where.items()]
    return [
        c for text in ([where] if isinstance(where, str) else where or ()) for c in _parse(text)
    ]


def _parse(text: str) -> list[Condition]:
    if not isinstance(text, str) or not (match := _CONDITION.fullmatch(valid(text))):
        raise InputError(f"cannot read the filter {text!r}: write it as topic=eye or year>=1999")
    field, relation, value = match[1], match[2].replace("==", "="), match[3]
    if relation == "=" and value[:1] in ("<", ">") and _is_bound(value[1:]):
        raise InputError(f"in the filter {text!r}, write {value[0]}= instead of ={value[0]}")
    low, dots, high = value.partition("..")
    if (
        relation == "="
        and dots
        and (low or high)
        and all(map(_is_bound, filter(None, (low, high))))
    ):
        return [Condition(field, r, (bound,)) for r, bound in ((">=", low), ("<=", high)) if bound]
    if relation in _ORDERS and not _is_bound(value):
        raise InputError(f"in the filter {text!r}, compare with a number or a date like 2024-05-31")
    return [Condition(field, relation, (value,))]


def _is_bound(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text) or _DATE.fullmatch(text))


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

    def matching(self, condition: Condition) -> list[int]:
        """The documents that meet it; for ``!=``, those that do not."""
        if condition.relation not in _ORDERS:
            return self.keys(condition.field, lambda v: any(equals(v, t) for t in condition.values))
        order, [bound] = _ORDERS[condition.relation], condition.values
        return self.keys(condition.field, lambda v: (pair := _aligned(v, bound)) and order(*pair))

    def doubt(self, condition: Condition) -> str | None:
        """Why the condition is probably not what was meant."""
        if not (field := self.field(condition.field)):
            known = ", ".join(sorted(self.fields)[:20]) or "none"
            if condition.field.lower() in OWN_FIELDS:
                return f"filters are for metadata: write {condition.field}:VALUE in the query"
            return f"no document has the field {condition.field!r}; the fields are: {known}"
        if condition.relation in _ORDERS:
            odd = (
                v for v in self.fields[field] if v != "" and not _aligned(v, condition.values[0])
            )
            if (example := next(odd, None)) is not None:
                return (
                    f"values of {field!r} such as {example!r} cannot be compared, and are left out"
                )
        return None


def equals(value: Value, typed: str) -> bool:
    """A number equals its spellings, and a time its day. Text ignores case, but 007 is not 7."""
    if not isinstance(value, str):
        return str(value) == typed or bool(_NUMBER.fullmatch(typed) and value == _number(typed))
    if _DATE.fullmatch(value) and _DATE.fullmatch(typed):
        return _moment(value).startswith(_moment(typed))
    return value.strip().casefold() == typed.casefold()


def _aligned(value: Value, bound: str) -> tuple[Any, Any] | None:
    """Both as numbers, or as dates cut to the same precision, so that <=2024 includes May."""
    text = str(value).strip()
    if _NUMBER.fullmatch(text) and _NUMBER.fullmatch(bound):
        return _number(text), _number(bound)
    if _DATE.fullmatch(text) and _DATE.fullmatch(bound):
        return _moment(text)[: len(bound)], _moment(bound)[: len(text)]
    return None


def _number(text: str) -> float:
    return int(text) if text.lstrip("+-").isdecimal() and len(text) < 100 else float(text)


def _moment(text: str) -> str:
    return text.replace(" ", "T")


def _flattened(metadata: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Value]]:
    for name, value in metadata.items():
        for item in value if isinstance(value, list) else [value]:
            if isinstance(item, dict):
                yield from _flattened(item, f"{prefix}{name}.")
            elif item is not None:
                yield from ((prefix + name, plain) for plain in _values(item))


def _values(value: Any) -> Iterator[Value]:
    if isinstance(value, list | tuple | set | frozenset | range):
        yield from (plain for item in value for plain in _values(item))
    elif isinstance(value, bool | dict | None):
        yield json.dumps(value)
    else:
        yield value.isoformat() if isinstance(value, date) else value
