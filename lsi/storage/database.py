"""A SQLite connection: its transactions, and its errors in plain words."""

import sqlite3
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import Any

from lsi.errors import IndexBusyError, StorageError, beyond_repair

_MAX_VARIABLES = 900  # In one statement. Older releases of SQLite allow 999.


class Database:
    """One connection, which threads take in turns.

    SQLite's rollback journal is used instead of its write-ahead log, so that a reader creates no
    file and a read-only disk just works. The price is that a commit and a reader exclude each
    other, so every transaction is short: long work happens between them.
    """

    def __init__(self, path: Path | None, timeout: float) -> None:
        self.name = str(path or "the index in memory")
        self._lock = threading.RLock()
        self._path = path
        self._timeout = timeout
        with self._explained():
            self._sql = sqlite3.connect(
                path or ":memory:", timeout, isolation_level=None, check_same_thread=False
            )
        self._file = _identity(path)

    def is_displaced(self) -> bool:
        """Whether the file has been moved, deleted or replaced since it was opened."""
        return _identity(self._path) != self._file

    def in_transaction(self) -> bool:
        """Whether the calling thread is inside one."""
        with self._lock, self._explained():
            return self._sql.in_transaction

    def close(self) -> None:
        with self._lock:
            self._sql.close()

    @contextmanager
    def transaction(self, *, write: bool = False) -> Iterator[None]:
        """Join the thread's open transaction, or run a new one."""
        with self._lock, self._explained():
            if self._sql.in_transaction:
                yield
                return
            try:
                if write:  # EXTRA also syncs the journal's removal, which is the commit itself.
                    self._sql.execute("PRAGMA synchronous = EXTRA")
                    self._sql.execute("PRAGMA cache_size = -8192")
                self._sql.execute("BEGIN IMMEDIATE" if write else "BEGIN")
                yield
                self._sql.execute("COMMIT")
            finally:
                self._sql.rollback()

    def _rows(self, query: str, *values: Any) -> list[Any]:
        with self.transaction():
            return self._sql.execute(self._adapted(query), values).fetchall()

    def _rows_in(self, query: str, values: Sequence[Any]) -> list[Any]:
        """Run ``query`` with ``values`` bound in its braces, in batches that SQLite accepts."""
        rows: list[Any] = []
        with self.transaction():
            query = self._adapted(query)
            for start in range(0, len(values), _MAX_VARIABLES):
                batch = values[start : start + _MAX_VARIABLES]
                rows += self._sql.execute(query.format(_marks(len(batch))), batch)
        return rows

    def _adapted(self, query: str) -> str:
        """The query as this database must be asked it. Called within a transaction."""
        return query

    def _insert(self, statement: str, rows: Sequence[Sequence[Any]]) -> None:
        """Many rows to a statement, which is twice as fast as one."""
        width = len(rows[0]) if rows else 1
        step = min(100, _MAX_VARIABLES // width)
        with self.transaction(write=True):
            for start in range(0, len(rows), step):
                batch = rows[start : start + step]
                values = ",".join([f"({_marks(width)})"] * len(batch))
                self._sql.executemany(statement.format(values), [[*chain.from_iterable(batch)]])

    def _write(self, statement: str, rows: Iterable[Sequence[Any]]) -> None:
        with self.transaction(write=True):
            self._sql.executemany(statement, rows)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            raise self._explain(error) from error

    def _explain(self, error: sqlite3.Error) -> StorageError:
        code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        if code == sqlite3.SQLITE_BUSY:
            return IndexBusyError(f"{self.name} is locked by another program: try again later")
        if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB) or "decode" in str(error):
            return beyond_repair(f"{self.name} is cut off or corrupt ({error})")
        if isinstance(error, sqlite3.ProgrammingError) and "closed" in str(error):
            return StorageError("the index was closed: open it again")
        return StorageError(
            f"cannot use {self.name} ({error}): check the free space and the permissions"
        )


def _marks(count: int) -> str:
    return ",".join("?" * count)


def _identity(path: Path | None) -> tuple[int, int] | None:
    try:
        return ((status := path.stat()).st_dev, status.st_ino) if path else None
    except OSError:
        return None
