"""Filters on metadata."""

import operator
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from lsi.errors import InputError
from lsi.records import Where
from lsi.search.reader.metadata import Metadata, Value, plain_values
from lsi.text.words import valid

_CONDITION = re.compile(r"\s*([^<>=]+?)\s*(<=|>=|!=|==?|<|>)\s*(.*?)\s*", re.DOTALL)
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_DATE = re.compile(r"\d{4}(-\d\d(-\d\d([T ]\d\d:\d\d.*)?)?)?")
_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}

# What a document has apart from its metadata.
OWN_FIELDS = ("id", "title", "text")


@dataclass(frozen=True)
class Condition:
    """``field`` equals one of ``values``, or none, or is ordered against the only one."""

    field: str
    relation: str
    values: tuple[str, ...]


def conditions(where: Where | None) -> list[Condition]:
    """From strings such as ``year>=1999`` and ``year=1990..1999``, or from a dict of values."""
    if isinstance(where, Mapping):
        return [
            Condition(f, "=", tuple(map(str, plain_values(value)))) for f, value in where.items()
        ]
    texts = [where] if isinstance(where, str) else where or ()
    return [condition for text in texts for condition in _parse(text)]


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


def matching(metadata: Metadata, condition: Condition) -> list[int]:
    """The documents that meet it; for ``!=``, those that do not."""
    if condition.relation not in _ORDERS:
        return metadata.keys(condition.field, lambda v: any(equals(v, t) for t in condition.values))
    order, [bound] = _ORDERS[condition.relation], condition.values
    return metadata.keys(condition.field, lambda v: (pair := _aligned(v, bound)) and order(*pair))


def doubt(metadata: Metadata, condition: Condition) -> str | None:
    """Why the condition is probably not what was meant."""
    if not (field := metadata.field(condition.field)):
        known = ", ".join(sorted(metadata.fields)[:20]) or "none"
        if condition.field.lower() in OWN_FIELDS:
            return f"filters are for metadata: write {condition.field}:VALUE in the query"
        return f"no document has the field {condition.field!r}; the fields are: {known}"
    if condition.relation in _ORDERS:
        odd = (
            v for v in metadata.fields[field] if v != "" and not _aligned(v, condition.values[0])
        )
        if (example := next(odd, None)) is not None:
            return f"values of {field!r} such as {example!r} cannot be compared, and are left out"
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
