"""Documents to records: checked, cleaned, and cut into batches."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import date, time
from decimal import Decimal
from pathlib import PurePath
from typing import Any

import orjson

from lsi.errors import InputError
from lsi.indexing.frames import rows_of
from lsi.records import Document, Heading
from lsi.sources.integers import with_exact_integers
from lsi.storage.rows import Record, Structure, digest_of
from lsi.text.headings import guess_headings
from lsi.text.words import valid

_BATCH_TEXT, _BATCH_DOCUMENTS = 1 << 24, 1 << 15
_NO_STRUCTURE = Structure()


def as_documents(items: Iterable[Document | Mapping[str, Any]]) -> Iterator[Document]:
    items = rows_of(items) or items
    if isinstance(items, str | Mapping | Document) or not isinstance(items, Iterable):
        raise InputError("add takes a list of documents, as in add([{'id': 'a', 'text': '...'}])")
    for item in items:
        yield item if isinstance(item, Document) else Document.from_mapping(item)


def batches(items: Iterable[Record]) -> Iterator[list[Record]]:
    """Lists that each make a segment of good size, so that no more text than that is ever held."""
    batch: list[Record] = []
    size = 0
    for item in items:
        batch.append(item)
        size += len(item.text)
        if size >= _BATCH_TEXT or len(batch) >= _BATCH_DOCUMENTS:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


def make_record(document: Document, source: str = "", split: bool = False) -> Record:
    """A record with no key yet."""
    id_, text, title = document.id, document.text, document.title
    if not isinstance(id_, str) or not id_ or valid(id_) != id_:
        raise InputError(f"an id must be Unicode text and not empty, but one is {id_!r}")
    if not (isinstance(text, str) and isinstance(title, str)):
        raise InputError(f"document {id_!r} needs a 'text' (and any 'title') that is a string")
    text = valid(text)
    split = split or document.split
    structure = _structure(document, text, split).encoded()
    content = split, document.unit, valid(title), _encoded(document), structure, text
    return Record(0, id_, digest_of(*content), source, *content)


def with_metadata(record: Record, changes: Mapping[str, Any]) -> Record:
    """With these keys set, and without those that are set to None."""
    if not isinstance(changes, Mapping):
        raise InputError("update takes a dict of metadata, as in update('a', {'year': 2009})")
    if own := changes.keys() & {"id", "title", "text"}:
        raise InputError(f"update changes only metadata: for a new {min(own)}, use add")
    document = record.document()
    metadata = {**document.metadata, **changes}
    kept = {
        key: value for key, value in metadata.items() if key not in changes or value is not None
    }
    return record.with_metadata(_encoded(replace(document, metadata=kept)))


def _structure(document: Document, text: str, split: bool) -> Structure:
    if not (split or document.names or document.tags or document.headings):
        return _NO_STRUCTURE
    try:
        names, tags = (
            tuple(map(valid, _strings(each))) for each in (document.names, document.tags)
        )
        headings = [
            Heading(int(at), int(level), valid(words)) for at, level, words in document.headings
        ]
    except (AttributeError, TypeError, ValueError):
        raise InputError(
            f"document {document.id!r} needs names and tags that are strings, "
            "and headings that are (start, level, text)"
        ) from None
    if split and not headings:
        return Structure(names, tags, guess_headings(text))
    return Structure(names, tags, tuple(sorted(headings)))


def _strings(values: Iterable[str]) -> Iterable[str]:
    """One string stands for itself, not for its letters."""
    return [values] if isinstance(values, str) else values


def _encoded(document: Document) -> str:
    if not document.metadata:
        return "{}"
    try:
        return _as_json(dict(document.metadata))
    except (TypeError, ValueError, RecursionError) as error:
        raise InputError(
            f"the metadata of document {document.id!r} cannot be stored ({error}): "
            "use strings, numbers, dates, lists and dicts"
        ) from error


def _as_json(metadata: dict[str, Any]) -> str:
    options = orjson.OPT_SORT_KEYS | orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_NON_STR_KEYS
    try:
        return orjson.dumps(metadata, _plain, options).decode()
    except TypeError:  # Large integers are too rare to be looked for in every document.
        return orjson.dumps(with_exact_integers(metadata), _plain, options).decode()


def _plain(value: object) -> object:
    if isinstance(value, date | time):  # Subclasses, such as pandas' Timestamp.
        return value.isoformat()
    if isinstance(value, PurePath | Decimal):
        return str(value)
    raise TypeError
