"""Whole files and records to documents: what every format does once it has parsed."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any, Literal

import orjson
import xxhash

from lsi.errors import InputError
from lsi.records import Document, Skipped
from lsi.sources import limits
from lsi.sources.fields import FieldFinder, Record, Roles
from lsi.sources.lookahead import peek
from lsi.sources.opening import inner_name
from lsi.sources.options import ReadOptions
from lsi.sources.outcomes import STDIN, Empty, Item, Notice

# A record with its position in the file, or the reason why there is none at that position.
Numbered = tuple[int, Record | InputError]
# A sheet or an array: its name, and what is read from it.
Part = tuple[str, Iterable[Item]]

SAMPLE_SIZE = 100
_MAX_SHAPES = 1000
_DIGEST = "stdin:"
# Exports of search engines and trackers wrap a record's own fields in one of these.
_ENVELOPES = frozenset(("_source", "fields", "attributes"))
# MongoDB exports an id as an object with one of these keys.
_ID_TYPES = frozenset(("$oid", "$uuid", "$numberInt", "$numberLong"))


def from_file(
    path: str,
    text: str,
    title: str = "",
    metadata: Mapping[str, Any] | None = None,
    unit: Literal["", "line", "page"] = "",
) -> Document | Empty:
    title = " ".join(title.split())
    if not title and (not text or text.isspace()):
        return Empty(path)
    id_ = _digest([title, text, metadata]) if path == STDIN else path
    title = title or inner_name(path).stem
    return Document(id_, text.rstrip(), title, metadata or {}, split=True, unit=unit)


def from_records(
    path: str, records: Iterable[Numbered], options: ReadOptions, place: str, part: str = ""
) -> Iterator[Item]:
    """``place`` is what a position counts, such as "line"; ``part`` names a sheet or an array."""
    first, records = peek(records, SAMPLE_SIZE)
    sample = [_unwrapped(record) for _, record in first if not isinstance(record, InputError)]
    finder = FieldFinder(sample, options)
    stem, place = (f"{path}:{part}", f"{part!r}, {place}") if part else (path, place)
    shapes: dict[tuple[str, ...], Roles] = {}
    told: set[Roles] = set()
    for number, record in records:
        try:
            if isinstance(record, InputError):
                raise record
            record = _unwrapped(record)
            if (roles := shapes.get(shape := tuple(record))) is None:
                roles = finder.roles(record)
                if len(shapes) < _MAX_SHAPES:
                    shapes[shape] = roles
                if roles not in told:
                    told.add(roles)
                    yield Notice(path, str(roles))
            id_ = _id(record, roles, options)
            id_ = id_ or (_digest(record) if path == STDIN else f"{stem}:{number}")
            yield _document(id_, record, roles)
        except InputError as error:
            yield Skipped(path, f"{place} {number}: {error}")


def kept_apart(path: str, parts: Iterable[Part]) -> Iterator[Item]:
    """Put a part's name before its ids if it reuses any, which takes reading all of it first."""
    seen: set[str] = set()
    made_up = _DIGEST if path == STDIN else f"{path}:"

    def given_id(item: Item) -> str:
        return item.id if isinstance(item, Document) and not item.id.startswith(made_up) else ""

    for name, part in parts:
        items = list(part) if seen else part
        clashes = bool(seen) and not seen.isdisjoint(map(given_id, items))
        if clashes:
            yield Notice(path, f"{name!r} reuses earlier ids, so its ids start with {name + ':'!r}")
        for item in items:
            if isinstance(item, Document) and given_id(item):
                item = replace(item, id=f"{name}:{item.id}") if clashes else item
                seen.add(item.id)
            yield item


def _unwrapped(record: Record) -> Record:
    if _ENVELOPES.isdisjoint(record) or "text" in record:
        return record
    fields = dict(record)
    for name in record:
        if name in _ENVELOPES and isinstance(record[name], dict):
            fields = fields.pop(name) | fields
    return fields


def _document(id_: str, record: Record, roles: Roles) -> Document:
    title = " ".join(_as_text(record[roles.title], roles.title).split()) if roles.title else ""
    text = "\n\n".join(filter(None, [_as_text(record[name], name) for name in roles.text]))
    taken = (roles.id, roles.title, *roles.text)
    metadata = {name: value for name, value in record.items() if name not in taken}
    if isinstance(metadata.get("metadata"), dict):
        metadata = metadata.pop("metadata") | metadata
    limits.check_nesting(metadata)
    return Document(id_, text, title, metadata)


def _id(record: Record, roles: Roles, options: ReadOptions) -> str:
    value = record[roles.id] if roles.id else None
    if isinstance(value, dict) and len(value) == 1 and value.keys() <= _ID_TYPES:
        [value] = value.values()
    if isinstance(value, str):
        value = value.strip()
    elif isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        value = int(value)  # A table with gaps exports its whole numbers as 7.0.
    elif isinstance(value, bool) or not isinstance(value, int | None):
        raise InputError("the id is not a string or a whole number: choose one with --id-field")
    if options.id_field and value in (None, ""):
        raise InputError(f"{roles.id!r} is empty: fill it in, or check --id-field")
    return "" if value is None else str(value)


def _as_text(value: object, name: str) -> str:
    if isinstance(value, str):
        return value
    limits.check_nesting(value)
    if isinstance(value, list):
        return "\n".join(_as_text(item, name) for item in value)
    if isinstance(value, dict):
        raise InputError(f"{name!r} holds an object, not text: choose a field with --text-field")
    return "" if value is None else str(value)


def _digest(content: object) -> str:
    """A position in standard input means nothing to the next run, which would overwrite it."""
    limits.check_nesting(content)
    return _DIGEST + xxhash.xxh3_64_hexdigest(orjson.dumps(content, option=orjson.OPT_SORT_KEYS))
