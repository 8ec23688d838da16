"""The SQLite side of an index: its manifest, its documents and its vocabulary."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import starmap
from operator import attrgetter
from pathlib import Path

from lsi.errors import StorageError
from lsi.storage.database import Database
from lsi.storage.rows import FileRow, Record, Stored, WordRow

FORMAT_VERSION = 1
_APPLICATION_ID = int.from_bytes(b"LSIx")

_SCHEMA = (
    f"PRAGMA application_id = {_APPLICATION_ID}",
    f"PRAGMA user_version = {FORMAT_VERSION}",
    "CREATE TABLE manifest (json BLOB NOT NULL)",
    """CREATE TABLE documents (
        key INTEGER PRIMARY KEY, id TEXT NOT NULL, digest INTEGER NOT NULL,
        source TEXT NOT NULL, split INTEGER NOT NULL, unit TEXT NOT NULL,
        title TEXT NOT NULL, metadata TEXT NOT NULL, text TEXT NOT NULL)""",
    "CREATE INDEX documents_by_source ON documents (source)",
    "CREATE INDEX documents_by_id ON documents (id)",
    # A copy of the metadata that filters can read without paging through the text.
    "CREATE INDEX metadata_alone ON documents (metadata) WHERE metadata != '{}'",
    """CREATE TABLE files (
        path TEXT PRIMARY KEY, size INTEGER NOT NULL, mtime_ns INTEGER NOT NULL,
        ctime_ns INTEGER NOT NULL, mount TEXT NOT NULL, options TEXT NOT NULL,
        qualified INTEGER NOT NULL, documents INTEGER NOT NULL, skipped TEXT NOT NULL,
        gone TEXT NOT NULL)""",
    "CREATE TABLE terms (stem TEXT PRIMARY KEY, term INTEGER NOT NULL) WITHOUT ROWID",
    """CREATE TABLE words (
        word TEXT PRIMARY KEY, term INTEGER NOT NULL, occurrences INTEGER NOT NULL
    ) WITHOUT ROWID""",
    "CREATE INDEX words_by_term ON words (term)",
)


class Catalog(Database):
    """Every statement that is run on an index."""

    def follow_replacement(self) -> None:
        """If another index has taken this one's place on disk, switch to it."""
        with self._lock:
            if not self.is_displaced() or self.in_transaction() or not Path(self.name).is_file():
                return
            fresh = Catalog(self._path, self._timeout)
            if not fresh.is_blank():
                fresh.check_format()
                self._sql.close()
                self._sql, self._file = fresh._sql, fresh._file

    def create(self, manifest: bytes) -> None:
        with self._lock, self._explained():
            self._sql.execute("PRAGMA auto_vacuum = FULL")
        with self.transaction(write=True):
            for statement in _SCHEMA:
                self._sql.execute(statement)
            self._sql.execute("INSERT INTO manifest VALUES (?)", [manifest])

    def is_blank(self) -> bool:
        """Whether the database holds nothing at all, as when its creation was cut short."""
        return not self._rows("SELECT 1 FROM sqlite_master LIMIT 1")

    def check_format(self) -> None:
        [(application,)] = self._rows("PRAGMA application_id")
        [(version,)] = self._rows("PRAGMA user_version")
        if application != _APPLICATION_ID:
            raise StorageError(f"{self.name} is not an lsi index: choose another folder")
        if version > FORMAT_VERSION:
            raise StorageError(
                f"{self.name} has format version {version}, but this release reads up to "
                f"{FORMAT_VERSION}: upgrade lsi to open it"
            )

    def damage(self) -> str:
        """What SQLite finds wrong with its own file, if anything."""
        [(verdict,)] = self._rows("PRAGMA integrity_check(1)")
        return "" if verdict == "ok" else str(verdict)

    def manifest(self) -> bytes:
        return bytes(self._rows("SELECT json FROM manifest")[0][0])

    def set_manifest(self, manifest: bytes) -> None:
        self._write("UPDATE manifest SET json = ?", [[manifest]])

    def records(self, keys: Sequence[int]) -> list[Record]:
        """In the order of ``keys``."""
        found = self._rows_in("SELECT * FROM documents WHERE key IN ({})", keys)
        by_key = {record.key: record for record in starmap(Record, found)}
        return [by_key[key] for key in keys]

    def all_records(self, last_key: int) -> Iterator[Record]:
        """Oldest first, a page at a time, so that a slow consumer keeps no writer waiting."""
        query = "SELECT * FROM documents WHERE key > ? AND key <= ? ORDER BY key LIMIT 256"
        after = 0
        while page := list(starmap(Record, self._rows(query, after, last_key))):
            yield from page
            after = page[-1].key

    def ids(self, keys: Sequence[int]) -> dict[int, str]:
        return dict(self._rows_in("SELECT key, id FROM documents WHERE key IN ({})", keys))

    def find(self, ids: Sequence[str], last_key: int) -> dict[str, Stored]:
        """Those of ``ids`` that are committed."""
        found = self._rows_in("SELECT id, key, digest, source FROM documents WHERE id IN ({})", ids)
        return {
            id_: Stored(key, digest, source)
            for id_, key, digest, source in found
            if key <= last_key
        }

    def ids_from(self, source: str, last_key: int) -> list[str]:
        query = "SELECT id FROM documents WHERE source = ? AND key <= ?"
        return [id_ for (id_,) in self._rows(query, source, last_key)]

    def all_ids(self, last_key: int) -> list[tuple[int, str]]:
        """Each key and its id, oldest first."""
        query = "SELECT key, id FROM documents INDEXED BY documents_by_id WHERE key <= ?"
        return sorted(self._rows(query, last_key))

    def metadata(self, last_key: int) -> list[tuple[int, str]]:
        return self._rows(
            "SELECT key, metadata FROM documents INDEXED BY metadata_alone "
            "WHERE metadata != '{}' AND key <= ?",
            last_key,
        )

    def set_sources(self, sources: Mapping[int, str]) -> None:
        self._write(
            "UPDATE documents SET source = ? WHERE key = ?", ((s, k) for k, s in sources.items())
        )

    def files_under(self, root: str) -> dict[str, FileRow]:
        """The file ``root``, or the files below the folder ``root``."""
        stem = root.rstrip(os.sep)
        query = "SELECT * FROM files WHERE path = ? OR (path > ? AND path < ?)"
        found = self._rows(query, root, stem + os.sep, stem + chr(ord(os.sep) + 1))
        return {row.path: row for row in map(FileRow._make, found)}

    def files(self, paths: Sequence[str]) -> list[FileRow]:
        return [
            FileRow._make(row)
            for row in self._rows_in("SELECT * FROM files WHERE path IN ({})", paths)
        ]

    def set_files(self, outdated: Iterable[str], rows: Mapping[str, FileRow | None]) -> None:
        """Mark files to be read again, then replace or delete ``rows``."""
        self._write("UPDATE files SET ctime_ns = 0 WHERE path = ?", ([path] for path in outdated))
        self._write("DELETE FROM files WHERE path = ?", ([path] for path in rows))
        self._insert("INSERT INTO files VALUES {}", [row for row in rows.values() if row])

    def insert(self, records: Sequence[Record]) -> None:
        self._insert("INSERT INTO documents VALUES {}", [record[:-1] for record in records])

    def delete(self, keys: Iterable[int]) -> None:
        self._write("DELETE FROM documents WHERE key = ?", ([key] for key in keys))

    def delete_staged(self, last_key: int) -> None:
        if self._rows("SELECT 1 FROM documents WHERE key > ? LIMIT 1", last_key):
            self._write("DELETE FROM documents WHERE key > ?", [[last_key]])

    def terms_of_words(self, words: Sequence[str]) -> dict[str, int]:
        return dict(self._rows_in("SELECT word, term FROM words WHERE word IN ({})", words))

    def terms_of_stems(self, stems: Sequence[str]) -> dict[str, int]:
        return dict(self._rows_in("SELECT stem, term FROM terms WHERE stem IN ({})", stems))

    def words_of_terms(self, terms: Sequence[int]) -> list[WordRow]:
        return list(
            starmap(WordRow, self._rows_in("SELECT * FROM words WHERE term IN ({})", terms))
        )

    def terms_of_prefix(self, prefix: str) -> list[int]:
        query = "SELECT term FROM words WHERE word >= ? AND word < ? ORDER BY occurrences DESC"
        return [term for (term,) in self._rows(query, prefix, prefix + chr(0x10FFFF))]

    def words_by_use(self) -> list[str]:
        return [word for (word,) in self._rows("SELECT word FROM words ORDER BY occurrences DESC")]

    def total_occurrences(self) -> int:
        return int(self._rows("SELECT total(occurrences) FROM words")[0][0])

    def clear_vocabulary(self) -> None:
        self._write("DELETE FROM terms", [[]])
        self._write("DELETE FROM words", [[]])

    def extend_vocabulary(self, stems: Mapping[str, int], words: Sequence[WordRow]) -> None:
        """Add ``stems``, and change each (word, term)'s occurrences by the number beside it."""
        self._insert("INSERT INTO terms VALUES {}", [(stem, stems[stem]) for stem in sorted(stems)])
        self._insert(
            "INSERT INTO words VALUES {} "
            "ON CONFLICT DO UPDATE SET occurrences = occurrences + excluded.occurrences",
            sorted(words, key=attrgetter("word")),
        )
        self._write(
            "DELETE FROM words WHERE word = ? AND occurrences <= 0",
            ([word] for word, _, change in words if change < 0),
        )
