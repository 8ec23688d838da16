"""The SQLite side of an index: its manifest, its documents and its vocabulary."""

import os
from collections.abc import Collection, Container, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from itertools import starmap
from operator import itemgetter
from pathlib import Path
from typing import Any

from lsi.errors import StorageError
from lsi.storage import format1, schema
from lsi.storage.compression import compressed, decompressed
from lsi.storage.database import Database
from lsi.storage.moves import Moves
from lsi.storage.rows import (
    FileRow,
    Record,
    SourceRow,
    Stored,
    VocabularyChange,
    WordChange,
    WordRow,
    if_other,
)
from lsi.storage.schema import APPLICATION_ID, FORMAT_VERSION
from lsi.text.folding import fold, unmarked

_PAGE = "SELECT * FROM records WHERE key > ? AND key <= ? ORDER BY key LIMIT 256"
_WORDS = "SELECT word, term, occurrences FROM words"
_SOURCE = Record._fields.index("source")
_TEXT = Record._fields.index("text")  # The last column of a document's row.
_PAST_ALL = chr(0x10FFFF)
# Python takes as long to bind a None as SQLite takes to store the row.
_STEM_MARKS, _WORD_MARKS = "?, ?, nullif(?, '')", "?, ?, ?, nullif(?, '')"
_OR_ADD_OCCURRENCES = (
    "ON CONFLICT (word) DO UPDATE SET occurrences = occurrences + excluded.occurrences"
)
# Each of them is in words already, so the term and the folded form here are never stored.
_COUNT_PENDING_WORDS = f"""INSERT INTO words
    SELECT word, 0, sum(occurrences), NULL FROM pending_words GROUP BY word {_OR_ADD_OCCURRENCES}"""
_MOVE_PATH = (
    """UPDATE documents SET id = :new || substr(id, length(:old) + 1)
    WHERE source = :number AND substr(id || ':', 1, length(:old) + 1) = :old || ':'""",
    "DELETE FROM paths WHERE number = :number",
    # Documents that are staged have given the new path a number of its own.
    """UPDATE documents SET source = :number
    WHERE source = (SELECT number FROM paths WHERE path = :new)""",
    "INSERT INTO paths VALUES (:number, :new)",
)


class Catalog(Database):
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

    def terms_of_words(self, words: Sequence[str]) -> dict[str, int]:
        return dict(self._rows_in("SELECT word, term FROM words WHERE word IN ({})", words))

    def terms_of_stems(self, stems: Sequence[str]) -> dict[str, int]:
        return dict(self._rows_in("SELECT stem, term FROM terms WHERE stem IN ({})", stems))

    def words_of_terms(self, terms: Sequence[int]) -> list[WordRow]:
        return list(starmap(WordRow, self._rows_in(_WORDS + " WHERE term IN ({})", terms)))

    def words_alike(self, word: str) -> list[WordRow]:
        """``word`` itself, and the words that fold as it does."""
        return list(starmap(WordRow, self._alike(_WORDS, "word", word, fold(word))))

    def stems_alike(self, stem: str) -> dict[str, int]:
        """The terms of ``stem`` and of the stems that differ from it only in their marks."""
        return dict(self._alike("SELECT stem, term FROM terms", "stem", stem, unmarked(stem)))

    def _alike(self, select: str, column: str, text: str, folded: str) -> list[Any]:
        """Sorted and distinct. For that, or for an IN, SQLite would set up temporary tables."""
        conditions = f"{column} = ?1", f"{column} = ?2", "folded = ?2"
        query = " UNION ALL ".join(f"{select} WHERE {each}" for each in conditions)
        return sorted(set(self._rows(query, text, folded)))

    def words_beginning(self, prefix: str) -> list[WordRow]:
        """The words that begin with ``prefix`` as they stand or once both are folded."""
        query = (
            f"{_WORDS} WHERE word >= ?1 AND word < ?2 "
            f"UNION {_WORDS} WHERE word >= ?3 AND word < ?4 "
            f"UNION {_WORDS} WHERE folded >= ?3 AND folded < ?4 ORDER BY occurrences DESC"
        )
        folded = fold(prefix)
        rows = self._rows(query, prefix, prefix + _PAST_ALL, folded, folded + _PAST_ALL)
        return list(starmap(WordRow, rows))

    def words_by_use(self) -> list[str]:
        return [word for (word,) in self._rows("SELECT word FROM words ORDER BY occurrences DESC")]

    def total_occurrences(self) -> int:
        queries = (f"SELECT total(occurrences) FROM {name}" for name in ("words", "pending_words"))
        return sum(int(self._rows(query)[0][0]) for query in queries)

    def clear_vocabulary(self) -> None:
        for name in ("terms", "words", "pending_words"):
            self._write(f"DELETE FROM {name}", [[]])

    def update_vocabulary(self, vocabulary: VocabularyChange, *, is_pending: bool) -> None:
        """Part of a commit's transaction."""
        stems, words, stored = vocabulary
        in_use = set(map(itemgetter(1), words))  # A word may come and go within one write.
        new_stems = [
            (stem, term, if_other(unmarked(stem), stem))
            for stem, term in stems.items()
            if term in in_use
        ]
        new_stems.sort(key=itemgetter(0))
        self._insert("INSERT OR FAIL INTO terms VALUES {}", new_stems, _STEM_MARKS)
        declining = [word for word, _, change, _ in words if change < 0]
        if is_pending and not declining:
            self._count_later(words, stored)
        else:
            self._count_now(words)
            self._forget_unused(declining)

    def _count_later(self, words: Sequence[WordChange], stored: Container[str]) -> None:
        """Until then, these occurrences have no say in which of some words is the commonest."""
        new = [row for row in words if row[0] not in stored]
        self._insert("INSERT OR FAIL INTO words VALUES {}", new, _WORD_MARKS)
        further = [(word, change) for word, _, change, _ in words if word in stored]
        self._insert("INSERT INTO pending_words VALUES {}", further)

    def _count_now(self, words: Sequence[WordChange]) -> None:
        if self._has_rows("pending_words"):
            self._execute([_COUNT_PENDING_WORDS, "DELETE FROM pending_words"])
        if self._has_rows("words"):
            self._insert(f"INSERT INTO words VALUES {{}} {_OR_ADD_OCCURRENCES}", words, _WORD_MARKS)
        else:  # Nothing can conflict, and an index is quicker to make in one go.
            self._execute(["DROP INDEX words_by_term"])
            self._insert("INSERT OR FAIL INTO words VALUES {}", words, _WORD_MARKS)
            self._execute([schema.WORDS_BY_TERM])

    def _has_rows(self, table: str) -> bool:
        # Not through _rows, which would take a migration that may yet be undone as lasting.
        return self._sql.execute(f"SELECT 1 FROM {table} LIMIT 1").fetchone() is not None

    def _forget_unused(self, words: Sequence[str]) -> None:
        """Those of ``words`` that no document has any more, and the stems that only they had."""
        query = "SELECT word, term FROM words WHERE occurrences <= 0 AND word IN ({})"
        unused = dict(self._rows_in(query, words))
        self._write("DELETE FROM words WHERE word = ?", ([word] for word in unused))
        terms = set(unused.values())
        if terms := terms - {row.term for row in self.words_of_terms(list(terms))}:
            # Stems are not indexed by their terms, so all of these numbers go in one pass.
            self._execute([f"DELETE FROM terms WHERE term IN ({','.join(map(str, terms))})"])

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

    def _execute(self, statements: Iterable[str]) -> None:
        for statement in statements:
            self._sql.execute(statement)


def bounds_below(root: str) -> tuple[str, str, str]:
    """``root``, and the two strings between which the paths below it lie."""
    stem = root.rstrip(os.sep)
    return root, stem + os.sep, stem + chr(ord(os.sep) + 1)


def _record(row: tuple[Any, ...]) -> Record:
    return Record(*row[:_TEXT], decompressed(row[_TEXT]))  # type: ignore[call-arg]
