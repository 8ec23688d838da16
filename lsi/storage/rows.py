"""The rows of the catalog's tables."""

from collections.abc import Container, Mapping, Sequence
from typing import Any, Literal, NamedTuple

import orjson
import xxhash

from lsi.records import Document, Heading


class Origin(NamedTuple):
    """Where a worker of a cluster read a record, and so still has it."""

    partition: int
    position: int


class Structure(NamedTuple):
    """What a reader found of a document beside its title and its text."""

    names: tuple[str, ...] = ()
    tags: tuple[str, ...] = ()
    headings: tuple[Heading, ...] = ()

    def encoded(self) -> str:
        return orjson.dumps(self, list).decode() if any(self) else ""

    @classmethod
    def decode(cls, encoded: str) -> "Structure":
        if not encoded:
            return cls()
        names, tags, headings = orjson.loads(encoded)
        return cls(tuple(names), tuple(tags), tuple(map(Heading._make, headings)))


class Record(NamedTuple):
    """A document as it is stored. Keys are never reused. What is searched never changes."""

    key: int
    id: str
    digest: int
    source: str  # The file that it came from, if any.
    split: bool
    unit: Literal["", "line", "page"]
    title: str
    metadata: str  # JSON.
    structure: str  # An encoded Structure.
    text: str
    origin: Origin | None = None  # Not stored.

    def with_key(self, key: int) -> "Record":
        return Record(key, *self[1:])  # Several times as fast as _replace.

    def with_metadata(self, metadata: str) -> "Record":
        digest = digest_of(self.split, self.unit, self.title, metadata, self.structure, self.text)
        return self._replace(metadata=metadata, digest=digest)

    def parsed_structure(self) -> Structure:
        return Structure.decode(self.structure)

    def headings(self) -> tuple[Heading, ...]:
        return self.parsed_structure().headings

    def document(self) -> Document:
        metadata = orjson.loads(self.metadata)
        own = self.id, self.text, self.title, metadata, bool(self.split), self.unit
        return Document(*own, *self.parsed_structure())

    def searched(self) -> tuple[object, ...]:
        """All that its columns depend on."""
        return bool(self.split), self.unit, self.title, self.structure, self.text

    def body(self) -> tuple[object, ...]:
        """All that its passages depend on."""
        return bool(self.split), self.headings(), self.text

    def is_intact(self) -> bool:
        content = self.split, self.unit, self.title, self.metadata, self.structure, self.text
        return digest_of(*content) == self.digest


def digest_of(split: bool, unit: str, title: str, metadata: str, structure: str, text: str) -> int:
    content = f"{split:d}{unit} {len(title)} {title}{metadata}{structure}{text}"
    return xxhash.xxh3_64_intdigest(content.encode()) >> 1  # SQLite's integers are signed.


class Stored(NamedTuple):
    """Enough of a record to tell whether a newcomer with its id differs."""

    key: int
    digest: int
    source: str


class WordRow(NamedTuple):
    word: str
    term: int
    occurrences: int


# A word, its term, the change in its occurrences, and ``if_other`` of its folded form.
WordChange = tuple[str, int, int, str]


class VocabularyChange(NamedTuple):
    stems: Mapping[str, int]  # The new ones, with their terms.
    words: Sequence[WordChange]  # It is quickest with these in order.
    stored: Container[str]  # Those of the words that the catalog has already.
    declining: Sequence[str]  # Those that lose occurrences, and so may go out of use.


def if_other(folded: str, word: str) -> str:
    """A folded form, which is stored only if it differs."""
    return "" if folded == word else folded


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
    reader: int  # The version of the readers that read it.
    digest: int  # Of its bytes, or zero if that is not known.


class SourceRow(NamedTuple):
    """A file or a folder that a user named, with the globs of the latest run that named it."""

    path: str
    include: str
    exclude: str
    skipped: str  # By path, why walking it left out what has no row among the files.


def encode(value: object) -> str:
    """A list or a dict as these rows hold it."""
    return orjson.dumps(value, option=orjson.OPT_SORT_KEYS).decode() if value else ""


def decode_list(encoded: str) -> list[str]:
    return list(orjson.loads(encoded)) if encoded else []


def decode_options(encoded: str) -> dict[str, Any]:
    return dict(orjson.loads(encoded)) if encoded else {}
