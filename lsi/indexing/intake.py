"""Documents to records: checked, cleaned, and cut into batches."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date, time
from decimal import Decimal
from pathlib import PurePath
from typing import Any, TypeVar

import orjson
import xxhash

from lsi.errors import InputError
from lsi.records import Document
from lsi.storage.catalog import Record

T = TypeVar("T", Document, Record)

_BATCH_TEXT, _BATCH_DOCUMENTS = 1 << 25, 1 << 15


def as_documents(items: Iterable[Document | Mapping[str, Any]]) -> Iterator[Document]:
    if isinstance(items, str | Mapping | Document) or not isinstance(items, Iterable):
        raise InputError("add takes a list of documents, as in add([{'id': 'a', 'text': '...'}])")
    for item in items:
        yield item if isinstance(item, Document) else Document.from_mapping(item)


def batches(items: Iterable[T]) -> Iterator[list[T]]:
    """Lists that each make a segment of good size, so that no more text than that is ever held."""
    batch: list[T] = []
    size = 0
    for item in items:
        batch.append(item)
        size += len(item.text)
        if size >= _BATCH_TEXT or len(batch) >= _BATCH_DOCUMENTS:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


def make_record(document: Document) -> Record:
    """A record with no key yet. Its digest covers everything but the id."""
    if not isinstance(document.id, str) or not document.id or valid(document.id) != document.id:
        raise InputError(f"an id must be Unicode text and not empty, but one is {document.id!r}")
    title, text, metadata = valid(document.title), valid(document.text), _encoded(document)
    digest = xxhash.xxh3_64_intdigest(f"{len(title)} {title}{metadata}{text}".encode()) >> 1
    return Record(0, document.id, digest, title, metadata, text)


def valid(text: str) -> str:
    """``text`` with U+FFFD for each lone surrogate, which UTF-8 cannot hold."""
    if text.isascii():
        return text
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _encoded(document: Document) -> str:
    if not document.metadata:
        return "{}"
    try:
        options = orjson.OPT_SORT_KEYS | orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_NON_STR_KEYS
        return orjson.dumps(dict(document.metadata), _plain, options).decode()
    except TypeError as error:
        raise InputError(
            f"the metadata of document {document.id!r} cannot be stored ({error}): "
            "use strings, numbers, dates, lists and dicts"
        ) from error


def _plain(value: object) -> object:
    if isinstance(value, date | time):  # Subclasses, such as pandas' Timestamp.
        return value.isoformat()
    if isinstance(value, PurePath | Decimal):
        return str(value)
    raise TypeError
