"""Records to documents: the last step of every format in which a file holds many."""

from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from typing import Any

from lsi import exported
from lsi.errors import InputError
from lsi.records import Document, Skipped
from lsi.sources import limits
from lsi.sources.lookahead import peek
from lsi.sources.options import ReadOptions
from lsi.sources.outcomes import STDIN, Item, Notice
from lsi.sources.stdin_ids import stdin_id
from lsi.sources.tables import cells
from lsi.sources.tables.fields import FieldFinder, FieldRoles, SourceRecord, no_text
from lsi.sources.tags import listed_in

# A record with its position in the file, or the reason why there is none at that position.
NumberedRecord = tuple[int, SourceRecord | InputError]

SAMPLE_SIZE = 100
_MAX_CACHED_ROLES = 1000
_MAX_ANNOUNCED_ROLES = 20
_TAG_FIELDS = frozenset(("tags", "keywords", "aliases"))
# Exports of search engines and trackers wrap a record's own fields in one of these.
_ENVELOPES = frozenset(("_source", "fields", "attributes"))
# MongoDB exports an id as an object with one of these keys.
_ID_TYPES = frozenset(("$oid", "$uuid", "$numberInt", "$numberLong"))


def from_records(
    path: str,
    records: Iterable[NumberedRecord],
    options: ReadOptions,
    unit: str,
    part: str = "",
    is_grid: bool = False,
) -> Iterator[Item]:
    """``unit`` is what a position counts, such as "line"; ``part`` names a sheet or an array.

    ``is_grid`` is for the rows of a sheet or a CSV file, which are read whatever cells they have.
    """
    sample, records = sample_records(records)
    yield from RecordReader(path, sample, options, unit, part, is_grid).items(records)


def check_fields(
    records: Iterable[NumberedRecord], options: ReadOptions
) -> Iterator[NumberedRecord]:
    """Where all records share their fields, one that is missing is reported once, not for each."""
    sample, records = sample_records(records)
    if sample:
        fullest = max(sample, key=len)
        FieldFinder(sample, options).roles(fullest)  # Raises if a field is missing.
    return records


class RecordReader:
    """Reads one table. The first record of a *kind*, or list of fields, settles their roles."""

    def __init__(
        self,
        path: str,
        sample: Sequence[SourceRecord],
        options: ReadOptions,
        unit: str,
        part: str = "",
        is_grid: bool = False,
    ) -> None:
        self.path = path
        self._is_grid = is_grid
        self._options = options
        self._finder = FieldFinder([_unwrapped(record) for record in sample], options)
        self._id_prefix = f"{path}:{part}" if part else path
        self._where = f"{part!r}, {unit}" if part else unit
        self._roles_by_fields: dict[tuple[str, ...], FieldRoles] = {}
        self._announced: set[FieldRoles] = set()

    @property
    def kinds_met(self) -> int:
        return len(self._roles_by_fields)

    def copy(self) -> "RecordReader":
        other = copy(self)
        other._roles_by_fields = self._roles_by_fields.copy()
        other._announced = self._announced.copy()
        return other

    def items(self, records: Iterable[NumberedRecord]) -> Iterator[Item]:
        for number, record in records:
            try:
                if isinstance(record, InputError):
                    raise record
                if exported.MARK in record:
                    yield exported.from_line(record)
                    continue
                record = _unwrapped(record)
                field_names = tuple(record)
                roles = self._roles_by_fields.get(field_names)
                if roles is None:
                    roles = self._finder.roles(record)
                    if self.kinds_met < _MAX_CACHED_ROLES:
                        self._roles_by_fields[field_names] = roles
                    if roles not in self._announced and len(self._announced) < _MAX_ANNOUNCED_ROLES:
                        self._announced.add(roles)
                        yield Notice(self.path, str(roles))
                id_ = self._id(record, roles) or self._made_id(record, number)
                yield self._document(id_, record, roles)
            except InputError as error:
                yield Skipped(self.path, f"{self._where} {number}: {error}")

    def _document(self, id_: str, record: SourceRecord, roles: FieldRoles) -> Document:
        title = ""
        if roles.title:
            title = " ".join(_as_text(record[roles.title], roles.title).split())
        texts = [cells.without_base64(_as_text(record[name], name)) for name in roles.text]
        text = "\n\n".join(filter(None, texts))
        is_corpus = not self._is_grid and _is_of_corpus(record, roles)
        if is_corpus and "metadata" not in record:
            return Document(id_, text, title)

        metadata = _metadata(record, roles)
        tags = listed_in({**metadata, **record} if metadata else record, _TAG_FIELDS)
        if is_corpus or self._options.text_fields:
            return Document(id_, text, title, metadata, tags=tags)

        other_cells = _other_cells(record, roles)
        if not roles.text and not roles.title:
            if not self._is_grid and not _has_string(record, apart_from=roles.id):
                raise no_text(record)
            text = other_cells
        elif other_cells:
            tags = (*tags, other_cells)
        return Document(id_, text, title, metadata, tags=tags)

    def _id(self, record: SourceRecord, roles: FieldRoles) -> str:
        if self._is_grid and roles.id and not self._options.id_field:
            # A total or a remark in the column of ids is no reason to lose its row.
            return str(record[roles.id])
        return _given_id(record, roles, self._options)

    def _made_id(self, record: SourceRecord, number: int) -> str:
        return stdin_id(record) if self.path == STDIN else f"{self._id_prefix}:{number}"


def sample_records(
    records: Iterable[NumberedRecord],
) -> tuple[list[SourceRecord], Iterator[NumberedRecord]]:
    """The readable ones among the first records, and the whole stream."""
    first, stream = peek(records, SAMPLE_SIZE)
    sample = [record for _, record in first if not isinstance(record, InputError)]
    return sample, stream


def _unwrapped(record: SourceRecord) -> SourceRecord:
    """The record with the fields of any envelope moved up beside its own."""
    if _ENVELOPES.isdisjoint(record) or "text" in record:
        return record
    fields = dict(record)
    for name in record:
        if name in _ENVELOPES and isinstance(record[name], dict):
            fields = fields.pop(name) | fields
    return fields


def _metadata(record: SourceRecord, roles: FieldRoles) -> dict[str, Any]:
    taken = {roles.id, roles.title, *roles.text}.difference(roles.also_metadata)
    metadata = {name: value for name, value in record.items() if name not in taken}
    if metadata:
        if isinstance(metadata.get("metadata"), dict):
            metadata = metadata.pop("metadata") | metadata
        limits.check_nesting(metadata)
    return metadata


def _is_of_corpus(record: SourceRecord, roles: FieldRoles) -> bool:
    """Whether it has only an id, a title, a text and its metadata. Such an id is no word."""
    expected = 1 + bool(roles.id) + bool(roles.title) + ("metadata" in record)
    return roles.text == ("text",) and len(record) == expected


def _other_cells(record: SourceRecord, roles: FieldRoles) -> str:
    """What is not searched already, without any object that calls itself metadata."""
    searched = {roles.title, *roles.text}
    return cells.joined(
        value
        for name, value in record.items()
        if name not in searched
        and not (name.lower() in _TAG_FIELDS and _is_flat(value))
        and not (name == "metadata" and isinstance(value, dict))
    )


def _has_string(record: SourceRecord, apart_from: str | None) -> bool:
    return any(isinstance(value, str) for name, value in record.items() if name != apart_from)


def _is_flat(value: object) -> bool:
    """Whether all of it can be tags, unlike a list of objects."""
    items = value if isinstance(value, list) else [value]
    return not any(item and isinstance(item, dict | list) for item in items)


def _given_id(record: SourceRecord, roles: FieldRoles, options: ReadOptions) -> str:
    """The id that the record itself holds, or "" if it has none."""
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
