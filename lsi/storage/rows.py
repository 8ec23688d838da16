"""The rows of the catalog's tables."""

from typing import Any, Literal, NamedTuple

import orjson

from lsi.records import Document


class Origin(NamedTuple):
    """Where a worker of a cluster read a record, and so has counted it already."""

    partition: int
    position: int


class Record(NamedTuple):
    """A document as it is stored. Keys are never reused, and only ``source`` ever changes."""

    key: int
    id: str
    digest: int
    source: str  # The file that it came from, if any.
    split: bool
    unit: Literal["", "line", "page"]
    title: str
    metadata: str
    text: str
    origin: Origin | None = None  # Not stored.

    def with_key(self, key: int) -> "Record":
        return Record(key, *self[1:])  # Several times as fast as _replace.

    def passage(self, start: int, end: int) -> str:
        """The text that is counted for a span. The title is part of the first."""
        text = self.text[start:end]
        return f"{self.title}\n{text}" if self.title and not start else text

    def document(self) -> Document:
        metadata = orjson.loads(self.metadata)
        return Document(self.id, self.text, self.title, metadata, bool(self.split), self.unit)


class Stored(NamedTuple):
    """Enough of a record to tell whether a newcomer with its id differs."""

    key: int
    digest: int
    source: str


class WordRow(NamedTuple):
    word: str
    term: int
    occurrences: int


class FileRow(NamedTuple):
    """A file as it was when last read, and what came of reading it. Lists are JSON, or empty."""

    path: str
    size: int
    mtime_ns: int
    ctime_ns: int  # Zero if the file must be read again.
    mount: str
    options: str
    qualified: bool  # Whether its ids are prefixed with its path.
    documents: int
    skipped: str  # The reasons for what was left out.
    gone: str  # The ids that it held once, and that the index still does.


def encode(value: object) -> str:
    """A list or a dict as a ``FileRow`` holds it."""
    return orjson.dumps(value, option=orjson.OPT_SORT_KEYS).decode() if value else ""


def decode_list(encoded: str) -> list[str]:
    return list(orjson.loads(encoded)) if encoded else []


def decode_options(encoded: str) -> dict[str, Any]:
    return dict(orjson.loads(encoded)) if encoded else {}
