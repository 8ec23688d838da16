"""Filters on metadata."""

import operator
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from lsi.errors import InputError
from lsi.records import Where
from lsi.search.reader.metadata import plain_values
from lsi.search.reader.origins import FILE_FIELDS
from lsi.search.reader.values import numbers
from lsi.search.reader.values.field import Field, Sought
from lsi.search.reader.view import View
from lsi.text.words import valid

_RELATION = re.compile(r"<=|>=|!=|==?|<|>")
_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
# As MongoDB and Chroma write them.
_OPERATORS = {"$eq": "=", "$in": "=", "$ne": "!=", "$nin": "!="}
_OPERATORS |= {"$lt": "<", "$lte": "<=", "$gt": ">", "$gte": ">="}

# What a document has apart from its metadata.
OWN_FIELDS = ("id", "title", "text")


@dataclass(frozen=True)
class Condition:
    """``field`` equals one of ``values``, or none, or is ordered against the only one."""

    field: str
    relation: str
    values: tuple[Sought, ...]


class Doubt(NamedTuple):
    text: str
    may_find_too_many: bool = False


def conditions(where: Where | None) -> list[Condition]:
    """From strings such as ``year>=1999`` and ``year=1990..1999``, or from a dict."""
    if isinstance(where, Mapping):
        try:
            return list(_from_dict(where))
        except RecursionError:
            raise InputError("the filter is nested too deeply: flatten it") from None
    if not where:
        return []
    texts = where if isinstance(where, Iterable) and not isinstance(where, str) else [where]
    return [condition for text in texts for condition in _parse(text)]


def matching(view: View, condition: Condition) -> list[int]:
    """The documents that meet it; for ``!=``, those that do not."""
    if not (field := view.field(condition.field)):
        return []
    if condition.relation in _ORDERS:
        return list(field.ordered(_ORDERS[condition.relation], condition.values[0]))
    return [key for sought in condition.values for key in field.equal_to(sought)]


def doubts(view: View, condition: Condition) -> Iterator[Doubt]:
    """Why the condition may find other documents than were meant."""
    if not (field := view.field(condition.field)):
        yield Doubt(unknown_field(view, condition.field), may_find_too_many=True)
        return
    if (
        condition.relation in _ORDERS
        and (odd := field.incomparable(condition.values[0])) is not None
    ):
        yield Doubt(
            f"values of {field.name!r} such as {odd!r} cannot be compared, and are left out"
        )
    if field.name == "file.path" and not all(
        Path(each.text).is_absolute() for each in condition.values
    ):
        yield Doubt(
            "file.path is an absolute path: for a relative one, use --under", may_find_too_many=True
        )
    yield from (Doubt(text, may_find_too_many=True) for text in _ambiguities(field, condition))


def unknown_field(view: View, name: str) -> str:
    if name.lower() in OWN_FIELDS:
        return f"only metadata is filtered and sorted: write {name}:VALUE in the query"
    known = ", ".join([*sorted(view.metadata.fields)[:20], *FILE_FIELDS])
    return f"no document has the field {name!r}; the fields are: {known}"


def _from_dict(where: Mapping[str, Any], parent: str = "") -> Iterator[Condition]:
    for key, value in where.items():
        name = f"{parent}.{key}" if parent else str(key)
        if key == "$and" and _is_list_of_dicts(value):
            yield from (condition for each in value for condition in _from_dict(each, parent))
        elif parent and key in _OPERATORS:
            yield _condition(parent, _OPERATORS[key], value, shown={parent: {key: value}})
        elif str(key).startswith("$") and (parent or _is_list_of_dicts(value)):
            raise InputError(
                f"filters have no operator {key}: use $and, or for a field {', '.join(_OPERATORS)}"
            )
        elif isinstance(value, Mapping) and value:
            yield from _from_dict(value, name)
        else:
            yield _condition(name, "=", value, shown={name: value})


def _is_list_of_dicts(value: object) -> bool:
    return isinstance(value, list | tuple) and all(isinstance(each, Mapping) for each in value)


def _parse(text: object) -> list[Condition]:
    found = _RELATION.search(typed := valid(text)) if isinstance(text, str) else None
    if not found or not (field := typed[: found.start()].strip()):
        raise InputError(f"cannot read the filter {text!r}: write it as topic=eye or year>=1999")
    relation, value = found[0].replace("==", "="), typed[found.end() :].strip()
    if relation == "=" and value[:1] in ("<", ">") and _is_bound(Sought.of(value[1:])):
        raise InputError(f"in the filter {text!r}, write {value[0]}= instead of ={value[0]}")
    low, dots, high = (part.strip() for part in value.partition(".."))
    bounds = {order: Sought.of(end) for order, end in ((">=", low), ("<=", high)) if end}
    if relation == "=" and dots and bounds and all(map(_is_bound, bounds.values())):
        return [Condition(field, order, (bound,)) for order, bound in bounds.items()]
    return [_condition(field, relation, value, shown=text)]


def _condition(field: str, relation: str, value: object, shown: object) -> Condition:
    texts = dict.fromkeys(map(str, plain_values(value)))
    values = tuple(map(Sought.of, texts))
    if relation in _ORDERS and not (len(values) == 1 and _is_bound(values[0])):
        raise InputError(
            f"in the filter {shown!r}, compare with a number or a date like 2024-05-31"
        )
    return Condition(field, relation, values)


def _is_bound(sought: Sought) -> bool:
    return sought.number is not None or sought.date is not None


def _ambiguities(field: Field, condition: Condition) -> Iterator[str]:
    name, values = repr(field.name), condition.values
    if any(each.date and each.number is None for each in values) and (text := field.dates.guessed):
        yield (
            f"day and month are ambiguous in {name}, so {text!r} counts as "
            f"{' and as '.join(field.dates.meanings[text])}: "
            "write its dates like 2024-05-31, and index them again"
        )
    if any(each.number is not None for each in values) and (text := field.numbers.guessed):
        yield (
            f"the thousands mark is ambiguous in {name}, so {text!r} counts as "
            f"{field.numbers.meanings[text][0]}: "
            "write its numbers like 1250.5 or 1250, and index them again"
        )
    for each in values:
        is_unclear = numbers.POINT in each.text and len(numbers.readings(each.text)) > 1
        if is_unclear and numbers.COMMA in field.numbers.conventions:
            yield f"in a filter, {each.text} is {each.number}: write thousands with no mark"
