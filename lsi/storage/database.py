"""A SQLite connection: its transactions, and its errors in plain words."""

import sqlite3
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from itertools import chain
from pathlib import Path
from typing import Any

from lsi.errors import IndexBusyError, StorageError, beyond_repair

_MAX_VARIABLES = 900  # In one statement. Older releases of SQLite allow 999.
# A long read fetches this many rows, and then lets other threads in for this many seconds.
_ROWS_PER_TURN, _PAUSE = 4096, 1e-4


class Database:
    """One connection, which threads take in turns of a statement or a short transaction.

    SQLite's rollback journal is used instead of its write-ahead log, so that a reader creates no
    file and a read-only disk just works. The price is that a commit and a reader exclude each
    other, so long work happens between turns.

    A connection for each thread would starve other processes' commits: a process has one lock on
    the file, and keeps it for as long as the reads of its connections overlap.
    """

    def __init__(self, path: Path | None, timeout: float) -> None:
        self.name = str(path or "the index in memory")
        self._lock = threading.RLock()
        self._changed = threading.Condition(self._lock)  # Tells of a change to the next two.
        self._readers: list[int] = []  # The threads that share the open read transaction.
        self._waiting_writers = 0
        self._is_writing = False
        self._remembered: dict[str, list[Any]] = {}  # Answers, until the read transaction ends.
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

    def is_reading(self) -> bool:
        """Whether the calling thread is inside a read transaction."""
        return threading.get_ident() in self._readers

    def close(self) -> None:
        with self._lock:
            self._sql.close()

    @contextmanager
    def transaction(self, *, write: bool = False) -> Iterator[None]:
        """Join the open transaction, or run a new one. It is one turn, so keep it short."""
        with self._lock, self._explained():
            if self._is_writing:
                yield
            else:
                with self._writing() if write else self._reading():
                    yield

    @contextmanager
    def pinned(self) -> Iterator[None]:
        """A read transaction of any length. Writers wait for it, but other threads read on."""
        with self._lock:
            if not self.is_reading():  # Or overlapping pins could keep a writer out for ever.
                self._changed.wait_for(lambda: not self._waiting_writers, self._timeout)
        with self._reading():
            self._rows("PRAGMA user_version")  # SQLite takes its lock only at the first read.
            yield

    @contextmanager
    def _reading(self) -> Iterator[None]:
        """The first reader begins the transaction, and the last one ends it."""
        thread = threading.get_ident()
        with self._lock:
            self._readers.append(thread)
        try:
            with self._lock, self._explained():
                if not self._sql.in_transaction:
                    self._sql.execute("BEGIN")
            yield
        finally:
            with self._lock, self._explained():
                self._readers.remove(thread)
                if not self._readers:
                    self._remembered.clear()
                    self._changed.notify_all()
                    self._sql.rollback()

    @contextmanager
    def _writing(self) -> Iterator[None]:
        self._wait_for_readers()
        try:
            self._is_writing = True
            # EXTRA also syncs the journal's removal, which is the commit itself.
            self._sql.execute("PRAGMA synchronous = EXTRA")
            self._sql.execute("PRAGMA cache_size = -8192")
            self._sql.execute("BEGIN IMMEDIATE")
            yield
            self._sql.execute("COMMIT")
        finally:
            self._is_writing = False
            self._sql.rollback()

    def _wait_for_readers(self) -> None:
        """Until no thread is in a read transaction. Call it with the lock held."""
        self._waiting_writers += 1
        try:
            if not self._changed.wait_for(lambda: not self._readers, self._timeout):
                raise IndexBusyError(
                    f"another thread has kept {self.name} pinned for {self._timeout:g} s: "
                    "try again when it has left `pinned()`"
                )
        finally:
            self._waiting_writers -= 1
            self._changed.notify_all()

    def _rows(self, query: str, *values: Any) -> list[Any]:
        # Every search comes through here, and `_explained` would cost as much as the statement.
        try:
            with self._lock:
                cursor = self._sql.execute(query, values)
                rows = cursor.fetchmany(_ROWS_PER_TURN)
                return rows if len(rows) < _ROWS_PER_TURN else rows + self._remaining(cursor)
        except sqlite3.Error as error:
            raise self._explain(error) from error

    def _remembered_rows(self, query: str) -> list[Any]:
        """For a query that is asked again and again: a read transaction runs it only once."""
        with self._lock:
            rows = self._remembered.get(query) or self._rows(query)
            if self._readers and self._sql.in_transaction:
                self._remembered[query] = rows
            return rows

    def _remaining(self, cursor: sqlite3.Cursor) -> list[Any]:
        """With pauses for other threads, unless overlapping reads could keep a writer out."""
        has_company = any(reader != threading.get_ident() for reader in self._readers)
        if self._is_writing or self._waiting_writers or has_company:
            return cursor.fetchall()
        rows: list[Any] = []
        with self._reading(), closing(cursor):
            while page := cursor.fetchmany(_ROWS_PER_TURN):
                rows += page
                self._changed.wait(_PAUSE)
        return rows

    def _rows_in(self, query: str, values: Sequence[Any]) -> list[Any]:
        """Run ``query`` with ``values`` bound in its braces, in batches that SQLite accepts.

        Outside a transaction, a commit may land between two batches.
        """
        rows: list[Any] = []
        for start in range(0, len(values), _MAX_VARIABLES):
            batch = values[start : start + _MAX_VARIABLES]
            rows += self._rows(query.format(_marks(len(batch))), *batch)
        return rows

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
