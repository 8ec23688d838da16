"""A record's fields to a document: which is the id, which the title, and which the text."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from lsi.errors import InputError
from lsi.records import Document
from lsi.sources.options import ReadOptions

# In order of preference, and spelt as _plain leaves them: "id" stands for "_id" and "ID" too.
_ID_NAMES = ("id", "docid", "documentid", "docno", "uid", "uuid")
_TITLE_NAMES = ("title", "headline", "subject", "name")
_TEXT_NAMES = ("abstract", "summary", "description", "body", "content", "contents", "fulltext")


@dataclass(frozen=True, slots=True)
class _Roles:
    id: str | None
    title: str | None
    text: tuple[str, ...]


def to_document(record: Mapping[str, Any], position: str, options: ReadOptions) -> Document:
    """``position`` is the id of a record that has none. Fields with no role become metadata."""
    roles = _roles(tuple(record), options)
    rest = dict(record)
    id_ = _as_id(rest.pop(roles.id) if roles.id else None)
    if not id_ and options.id_field:
        raise InputError(f"no {options.id_field!r} {_among(record)}: check --id-field")
    title = _as_text(rest.pop(roles.title), roles.title) if roles.title else ""
    names = roles.text or _prose_fields(rest)
    if not names and not title:
        raise InputError(f"no text {_among(record)}: name its field with --text-field")
    text = "\n\n".join(filter(None, [_as_text(record[name], name) for name in names]))
    metadata = {name: value for name, value in rest.items() if name not in names}
    if isinstance(metadata.get("metadata"), dict):
        metadata = metadata.pop("metadata") | metadata
    return Document(id_ or position, text, title, metadata)


@lru_cache(maxsize=256)
def _roles(fields: tuple[str, ...], options: ReadOptions) -> _Roles:
    """What the names alone tell. The records of a file mostly share them, hence the cache."""

    def present(*names: str) -> tuple[str, ...]:
        spellings = {_plain(field): field for field in reversed(fields)}
        found = (name if name in fields else spellings.get(_plain(name)) for name in names)
        return tuple(field for field in found if field is not None)

    ids = present(options.id_field) if options.id_field else present(*_ID_NAMES)
    if options.text_fields:
        text = present(*options.text_fields)
        if not text:
            wanted = " or ".join(map(repr, options.text_fields))
            raise InputError(f"no {wanted} {_among(fields)}: check --text-field")
    else:
        text = present("text") or present(*_TEXT_NAMES)
    titles = [field for field in present(*_TITLE_NAMES) if field not in (*ids[:1], *text)]
    return _Roles(ids[0] if ids else None, titles[0] if titles else None, text)


def _prose_fields(record: Mapping[str, Any]) -> tuple[str, ...]:
    """When no name tells, the text is in the fields that hold more than one word."""
    return tuple(
        name for name, value in record.items() if isinstance(value, str) and " " in value.strip()
    )


def _as_id(value: object) -> str:
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return str(int(value))  # A table with gaps exports its whole numbers as 7.0.
    if isinstance(value, bool) or not isinstance(value, str | int | None):
        raise InputError("the id is not a string or a whole number: choose one with --id-field")
    return "" if value is None else str(value).strip()


def _as_text(value: object, name: str) -> str:
    if isinstance(value, list):
        return "\n".join(_as_text(item, name) for item in value)
    if isinstance(value, dict):
        raise InputError(f"{name!r} holds an object, not text: choose a field with --text-field")
    return "" if value is None else str(value)


def _plain(name: str) -> str:
    return re.sub(r"[\s_-]", "", name).casefold()


def _among(fields: Mapping[str, Any] | tuple[str, ...]) -> str:
    return f"among the fields ({', '.join(fields)})"
