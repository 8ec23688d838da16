"""A SQLite connection: its transactions, and its errors in plain words."""

import os
import sqlite3
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from itertools import chain
from pathlib import Path
from typing import Any

from lsi.errors import IndexBusyError, StorageError, beyond_repair
from lsi.forking import Forkable
from lsi.storage.page_gaps import zero_gaps
from lsi.storage.pins import Pins

_MAX_VARIABLES = 900  # In one statement. Older releases of SQLite allow 999.
# A long read fetches this many rows, and then lets other threads in for this many seconds.
_ROWS_PER_TURN, _PAUSE = 4096, 1e-4
_PAGES_PER_TURN = 256  # The same for a copy.
_FOR_WRITING = (
    "PRAGMA synchronous = EXTRA",  # This also syncs the journal's removal, which is the commit.
    "PRAGMA fullfsync = ON",  # For macOS.
    "PRAGMA secure_delete = ON",
    "PRAGMA cache_size = -8192",
    "PRAGMA shrink_memory",  # A cached page may hold what another process has erased since.
    # With a weaker lock, a large write would wait for readers again at each statement.
    "BEGIN EXCLUSIVE",
)


class Database(Forkable):
    """One connection, which threads take in turns of a statement or a short transaction.

    SQLite's rollback journal is used instead of its write-ahead log, so that a reader creates no
    file and a read-only disk just works. The price is that a commit and a reader exclude each
    other, so long work happens between turns.

    A connection for each thread would starve other processes' commits: a process has one lock on
    the file, and keeps it for as long as the reads of its connections overlap.
    """

    def __init__(self, path: Path | None, timeout: float) -> None:
        super().__init__()
        self.name = str(path or "the index in memory")
        self._path = path
        self._timeout = timeout
        self._pins = Pins(path and path.parent)
        self._cursors: set[sqlite3.Cursor] = set()  # Those of long reads, between their turns.
        self._start_idle()
        with self._explained():
            self._connection: sqlite3.Connection | None = self._connect(path or ":memory:")
        self._is_closed = False
        self._file = _identity(path)

    def _start_idle(self) -> None:
        self._changed = threading.Condition(self._lock)  # Tells of a change to the next two.
        self._readers: list[int] = []  # The threads that share the open read transaction.
        self._waiting_writers = 0
        self._is_writing = False
        self._remembered: dict[str, list[Any]] = {}  # Answers, until the read transaction ends.

    def _connect(self, target: Path | str, *, uri: bool = False) -> sqlite3.Connection:
        return sqlite3.connect(
            target, timeout=self._timeout, isolation_level=None, check_same_thread=False, uri=uri
        )

    @property
    def _sql(self) -> sqlite3.Connection:
        if self._connection is None:  # After a fork. A file that has gone must not be made anew.
            self._connection = self._connect(f"{Path(self.name).as_uri()}?mode=rw", uri=True)
        return self._connection

    def start_in_child(self) -> None:
        """A child inherits SQLite's record of the parent's locks, but not the locks.

        Even a new connection would go by that record, until all the inherited ones are closed.
        """
        self._start_idle()
        self._pins.start_in_child()
        if self._connection is None or self._is_closed:
            return
        while self._cursors:
            self._cursors.pop().close()
        self._connection.rollback()
        if self._path:
            self._connection.close()
            self._connection = None

    def is_displaced(self) -> bool:
        """Whether the file has been moved, deleted or replaced since it was opened."""
        return _identity(self._path) != self._file

    def is_reading(self) -> bool:
        """Whether the calling thread is inside a read transaction."""
        return threading.get_ident() in self._readers

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            self._connection = self._connection or self._connect(":memory:")
            self._connection.close()

    def copy_to(self, path: Path) -> None:
        """Call it while ``pinned``. Other threads read on meanwhile."""
        with self._lock, self._explained(), closing(self._connect(path)) as copy:
            copy.execute("PRAGMA fullfsync = ON")
            self._sql.backup(
                copy, pages=_PAGES_PER_TURN, progress=lambda *_: self._changed.wait(_PAUSE)
            )

    def serialized(self) -> bytes:
        if not hasattr(sqlite3.Connection, "serialize"):
            raise StorageError(
                "this SQLite cannot pickle an index in memory: open a `backup` of it instead"
            )
        with self._lock, self._explained():
            return self._sql.serialize()

    def deserialize(self, serialized: bytes) -> None:
        # By way of a copy, since SQLite lets a deserialised database grow to only a gigabyte.
        with self._lock, self._explained(), closing(self._connect(":memory:")) as source:
            source.deserialize(serialized)
            source.backup(self._sql)

    def erase_traces(self) -> None:
        """Of deleted rows, which ``secure_delete`` has missed."""
        if self._path:
            with self.transaction(write=True):
                [(page_size,)] = self._sql.execute("PRAGMA page_size").fetchall()
                roots = self._sql.execute("SELECT rootpage FROM sqlite_master").fetchall()
                zero_gaps(self._path, page_size, [root for (root,) in roots])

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
            with self._pins.hold():
                yield

    @contextmanager
    def _reading(self) -> Iterator[None]:
        """The first reader begins the transaction, and the last one ends it."""
        thread = threading.get_ident()
        with self._lock:
            readers = self._readers  # A child that is forked in the block gets a new list.
            readers.append(thread)
        try:
            with self._lock, self._explained():
                if not self._sql.in_transaction:
                    self._sql.execute("BEGIN")
            yield
        finally:
            with self._lock, self._explained():
                readers.remove(thread)
                if not self._readers:
                    self._remembered.clear()
                    self._changed.notify_all()
                    self._sql.rollback()

    @contextmanager
    def _writing(self) -> Iterator[None]:
        self._wait_for_readers()
        try:
            self._is_writing = True
            for statement in _FOR_WRITING:
                self._sql.execute(statement)
            if not self._pins.wait_for_none(self._timeout):
                raise self._busy()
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
        self._cursors.add(cursor)
        try:
            with self._reading(), closing(cursor):
                while page := cursor.fetchmany(_ROWS_PER_TURN):
                    rows += page
                    self._changed.wait(_PAUSE)
        finally:
            self._cursors.discard(cursor)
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

    def _insert(self, statement: str, rows: Sequence[Sequence[Any]], marks: str = "") -> None:
        """Many rows to a statement, which is twice as fast as one. ``marks`` are those of a row."""
        width = len(rows[0]) if rows else 1
        marks = marks or _marks(width)
        step = min(100, _MAX_VARIABLES // width)
        with self.transaction(write=True):
            for start in range(0, len(rows), step):
                batch = rows[start : start + step]
                values = ",".join([f"({marks})"] * len(batch))
                self._sql.executemany(statement.format(values), [[*chain.from_iterable(batch)]])

    def _write(self, statement: str, rows: Iterable[Sequence[Any]]) -> None:
        with self.transaction(write=True):
            self._sql.executemany(statement, rows)

    def _execute(self, statements: Iterable[str]) -> None:
        for statement in statements:
            self._sql.execute(statement)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            raise self._explain(error) from error

    def _explain(self, error: sqlite3.Error) -> StorageError:
        code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        if code == sqlite3.SQLITE_BUSY:
            return self._busy()
        is_refused = code in (
            sqlite3.SQLITE_READONLY,
            sqlite3.SQLITE_CANTOPEN,
            sqlite3.SQLITE_IOERR,
        )
        if is_refused and self._needs_recovery():
            return StorageError(
                f"a write to {self.name} was cut short, and undoing it needs permission to write "
                "there: run `lsi check` as a user who has that, or copy the whole folder and open "
                "the copy. The last commit is safe"
            )
        if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB) or "decode" in str(error):
            return beyond_repair(f"{self.name} is cut off or corrupt ({error})")
        if isinstance(error, sqlite3.ProgrammingError) and "closed" in str(error):
            return StorageError("the index was closed: open it again")
        return StorageError(
            f"cannot use {self.name} ({error}): check the free space and the permissions"
        )

    def _busy(self) -> IndexBusyError:
        return IndexBusyError(f"{self.name} is locked by another program: try again later")

    def _needs_recovery(self) -> bool:
        """Whether there is a journal to roll back, which this process may not do."""
        if not self._path:
            return False
        paths = self._path, Path(f"{self._path}-journal"), self._path.parent
        return paths[1].exists() and not all(os.access(path, os.W_OK) for path in paths)


def _marks(count: int) -> str:
    return ",".join("?" * count)


def _identity(path: Path | None) -> tuple[int, int] | None:
    try:
        return ((status := path.stat()).st_dev, status.st_ino) if path else None
    except OSError:
        return None
