"""The SQLite side of an index: its manifest, its documents and its vocabulary."""

import os
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from itertools import starmap
from pathlib import Path
from typing import Any

from lsi.errors import StorageError
from lsi.storage import format1, schema
from lsi.storage.compression import compressed, decompressed
from lsi.storage.moves import Moves
from lsi.storage.rows import FileRow, Record, SourceRow, Stored
from lsi.storage.schema import APPLICATION_ID, FORMAT_VERSION
from lsi.storage.vocabulary_tables import VocabularyTables

_PAGE = "SELECT * FROM records WHERE key > ? AND key <= ? ORDER BY key LIMIT 256"
_SOURCE = Record._fields.index("source")
_TEXT = Record._fields.index("text")  # The last column of a document's row.
_MOVE_PATH = (
    """UPDATE documents SET id = :new || substr(id, length(:old) + 1)
    WHERE source = :number AND substr(id || ':', 1, length(:old) + 1) = :old || ':'""",
    "DELETE FROM paths WHERE number = :number",
    # Documents that are staged have given the new path a number of its own.
    """UPDATE documents SET source = :number
    WHERE source = (SELECT number FROM paths WHERE path = :new)""",
    "INSERT INTO paths VALUES (:number, :new)",
)


class Catalog(VocabularyTables):
    """Every statement that is run on an index."""

    _is_current = False  # Once the format is the present one, it stays so.
    replacements = 0  # How often it has switched to another index.

    def follow_replacement(self) -> None:
        """If another index has taken this one's place on disk, switch to it."""
        if not Path(self.name).is_file():
            return
        with closing(Catalog(self._path, self._timeout)) as fresh:
            if fresh.is_blank():
                return
            fresh.check_format()
            with self._lock:
                self._wait_for_readers()
                if self.is_displaced() and not self._is_closed:
                    self._connection, fresh._connection = fresh._connection, self._connection
                    self._file = fresh._file
                    self._is_current = False
                    self.replacements += 1

    def create(self, manifest: bytes) -> None:
        with self._lock, self._explained():
            self._sql.execute(f"PRAGMA page_size = {schema.PAGE_SIZE}")
            self._sql.execute("PRAGMA auto_vacuum = FULL")
        with self.transaction(write=True):
            self._execute(schema.STATEMENTS)
            self.set_manifest(manifest)

    def migrate(self) -> None:
        """From format 1, leaving no manifest and no vocabulary. Part of a commit's transaction."""
        self._execute([*format1.SET_ASIDE, *schema.STATEMENTS])
        after = 0
        while page := self._sql.execute(format1.OLD_DOCUMENTS, [after]).fetchall():
            records = [format1.upgraded(_record(row)) for row in page]
            self.insert(records)
            after = records[-1].key
        self._execute(format1.CARRY_OVER)

    def version(self) -> int:
        return int(self._rows("PRAGMA user_version")[0][0])

    def is_blank(self) -> bool:
        """Whether the database holds nothing at all, as when its creation was cut short."""
        return not self._rows("SELECT 1 FROM sqlite_master LIMIT 1")

    def check_format(self) -> None:
        [(application,)] = self._rows("PRAGMA application_id")
        version = self.version()
        if application != APPLICATION_ID:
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
        return bytes(self._remembered_rows("SELECT json FROM manifest")[0][0])

    def set_manifest(self, manifest: bytes) -> None:
        self._write("REPLACE INTO manifest (rowid, json) VALUES (1, ?)", [[manifest]])

    def records(self, keys: Sequence[int]) -> list[Record]:
        """In the order of ``keys``."""
        found = self._rows_in("SELECT * FROM records WHERE key IN ({})", keys)
        by_key = {record.key: record for record in map(_record, found)}
        return [by_key[key] for key in keys]

    def all_records(self, last_key: int) -> Iterator[Record]:
        """Oldest first, a page at a time, so that a slow consumer keeps no writer waiting."""
        after = 0
        while page := list(map(_record, self._rows(_PAGE, after, last_key))):
            yield from page
            after = page[-1].key

    def ids(self, keys: Sequence[int]) -> dict[int, str]:
        return dict(self._rows_in("SELECT key, id FROM documents WHERE key IN ({})", keys))

    def find(self, ids: Sequence[str], last_key: int) -> dict[str, Stored]:
        """Those of ``ids`` that are committed."""
        found = self._rows_in("SELECT id, key, digest, source FROM records WHERE id IN ({})", ids)
        return {
            id_: Stored(key, digest, source)
            for id_, key, digest, source in found
            if key <= last_key
        }

    def ids_from(self, source: str, last_key: int) -> list[str]:
        query = "SELECT id FROM records WHERE source = ? AND key <= ?"
        return [id_ for (id_,) in self._rows(query, source, last_key)]

    def all_ids(self, last_key: int) -> list[tuple[int, str]]:
        """Each key and its id, oldest first."""
        # The plus makes SQLite read the small index of ids, rather than the table by its keys.
        query = "SELECT key, id FROM documents WHERE +key <= ?"
        return sorted(self._rows(query, last_key))

    def metadata(self, last_key: int) -> list[tuple[int, str, Hashable]]:
        """Each key with its metadata, if it has any, and something that tells its source."""
        query = "SELECT key, metadata, source FROM documents WHERE metadata != '{}' AND +key <= ?"
        return self._rows(query, last_key)

    def origins(self, last_key: int) -> list[tuple[int, str]]:
        """The key of each document that came from a file, and that file."""
        return self._rows(
            "SELECT key, source FROM records WHERE source > '' AND +key <= ?", last_key
        )

    def move_documents(self, sources: Mapping[int, str]) -> None:
        for key, source in sources.items():  # Singly, as each move may forget a path.
            number = self._numbers_of([source])[source]
            self._write("UPDATE documents SET source = ? WHERE key = ?", [(number, key)])

    def move_paths(self, moves: Moves) -> None:
        """Store the new paths of files and sources, and the ids that follow from them.

        All the old paths go before any new one comes, since one may be both.
        """
        paths = [
            {"number": number, "old": old, "new": new}
            for number, old in self._rows("SELECT number, path FROM paths")
            if (new := moves.path(old)) != old
        ]
        files = [row for row in self.all_files() if moves.path(row.path) != row.path]
        sources = list(starmap(SourceRow, self._rows("SELECT * FROM sources")))
        for statement in _MOVE_PATH:
            self._sql.executemany(statement, paths)
        self.set_files((), dict.fromkeys(row.path for row in files))
        self.set_files((), {row.path: row for row in map(moves.file, files)})
        self._write("DELETE FROM sources", [[]])
        self.set_sources([row._replace(path=moves.path(row.path)) for row in sources])

    def set_metadata(self, records: Iterable[Record]) -> None:
        """Give stored documents the metadata, and so the digest, of these records."""
        rows = ((record.metadata, record.digest, record.key) for record in records)
        self._write("UPDATE documents SET metadata = ?, digest = ? WHERE key = ?", rows)

    def all_files(self) -> list[FileRow]:
        return list(map(FileRow._make, self._rows("SELECT * FROM files")))

    def files_under(self, root: str) -> dict[str, FileRow]:
        """The file ``root``, or the files below the folder ``root``."""
        query = "SELECT * FROM files WHERE path = ? OR (path > ? AND path < ?)"
        found = self._rows(query, *bounds_below(root))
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

    def sources(self) -> list[SourceRow]:
        return list(starmap(SourceRow, self._rows("SELECT * FROM sources")))

    def set_sources(self, rows: Sequence[SourceRow]) -> None:
        self._insert("REPLACE INTO sources VALUES {}", rows)

    def forget_emptied_sources(self, files: Collection[str]) -> None:
        """The sources that hold any of these files, and of which no document is left."""
        query = "SELECT 1 FROM paths WHERE path = ? OR (path > ? AND path < ?) LIMIT 1"
        for source in self.sources():
            root, after, before = bounds_below(source.path)
            is_touched = any(file == root or file.startswith(after) for file in files)
            if is_touched and not self._rows(query, root, after, before):
                self._write("DELETE FROM sources WHERE path = ?", [[root]])

    def insert(self, records: Sequence[Record]) -> None:
        texts = compressed([record.text for record in records])
        with self.transaction(write=True):
            numbers = self._numbers_of({record.source for record in records})
            rows = [
                (*record[:_SOURCE], numbers[record.source], *record[_SOURCE + 1 : _TEXT], text)
                for record, text in zip(records, texts, strict=True)
            ]
            # With OR FAIL, SQLite keeps no journal for each statement. The transaction has its own.
            self._insert("INSERT OR FAIL INTO documents VALUES {}", rows)

    def delete(self, keys: Iterable[int]) -> None:
        self._write("DELETE FROM documents WHERE key = ?", ([key] for key in keys))

    def delete_staged(self, last_key: int) -> bool:
        """Whether there were any documents past the key."""
        if found := self._rows("SELECT 1 FROM documents WHERE key > ? LIMIT 1", last_key):
            self._write("DELETE FROM documents WHERE key > ?", [[last_key]])
        return bool(found)

    def _numbers_of(self, paths: Iterable[str]) -> dict[str, int]:
        """Part of a write's transaction, in which a document must then take each of them."""
        paths = sorted(paths)
        self._insert("INSERT OR IGNORE INTO paths (path) VALUES {}", [[path] for path in paths])
        return dict(self._rows_in("SELECT path, number FROM paths WHERE path IN ({})", paths))

    def _rows(self, query: str, *values: Any) -> list[Any]:
        with self._lock:
            if self._is_current or not query.startswith("SELECT"):
                return super()._rows(query, *values)
            with self.transaction():  # Another process must not migrate between these two reads.
                version = self.version()
                self._is_current = version == FORMAT_VERSION and not self._is_writing
                tables = format1.AS_PRESENT_TABLES if version == 1 else ""
                return super()._rows(tables + query, *values)


def bounds_below(root: str) -> tuple[str, str, str]:
    """``root``, and the two strings between which the paths below it lie."""
    stem = root.rstrip(os.sep)
    return root, stem + os.sep, stem + chr(ord(os.sep) + 1)


def _record(row: tuple[Any, ...]) -> Record:
    return Record(*row[:_TEXT], decompressed(row[_TEXT]))  # type: ignore[call-arg]
