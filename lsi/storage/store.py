"""An index's folder: opening it, reading one whole commit, and making the next."""

import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TypeVar

from lsi.errors import IndexBusyError, IndexDamagedError, StorageError, beyond_repair
from lsi.forking import Forkable
from lsi.settings import Settings
from lsi.storage.directory import Directory, DiskDirectory
from lsi.storage.manifest import Manifest
from lsi.storage.relocation import RelocatedCatalog
from lsi.storage.snapshot import OutdatedError, Snapshot, SnapshotCatalog
from lsi.storage.state import State
from lsi.storage.state_files import StateFiles
from lsi.storage.syncing import make_folder, sync_folder

T = TypeVar("T")

CATALOG, ARRAYS, _LOCK = "index.sqlite", "arrays", "write.lock"
# A read that commits have outdated this often makes them wait, so that it cannot starve.
_UNPINNED_ATTEMPTS = 3


class IndexExistsError(StorageError):
    """There is an index in this folder already."""


class NoIndexError(StorageError):
    """There is no index in this folder."""


class Store(Forkable):
    """Use ``in_memory``, ``create`` or ``open``. ``timeout`` bounds every wait for a lock."""

    def __init__(self, folder: Path | None, timeout: float) -> None:
        super().__init__()
        self.folder = folder
        self.timeout = timeout
        self.catalog = RelocatedCatalog(folder and folder / CATALOG, timeout)
        self.arrays = StateFiles(DiskDirectory(folder / ARRAYS) if folder else Directory())
        self._snapshot: Snapshot | None = None
        self.start_in_child()

    def start_in_child(self) -> None:
        self._writer = threading.Lock()
        self._writing_thread: int | None = None
        self._following = threading.Lock()  # So that no reader takes another for a writer.

    @classmethod
    def in_memory(cls, settings: Settings, timeout: float) -> "Store":
        store = cls(None, timeout)
        store.catalog.create(Manifest(settings).encode())
        return store

    @classmethod
    def create(cls, folder: Path, settings: Settings, timeout: float) -> "Store":
        with explained(folder):
            _claim(folder)
            store = cls(folder, timeout)
            with store._exclusive():
                if not store.catalog.is_blank():
                    raise IndexExistsError(f"{folder} holds an index already: open it instead")
                store.catalog.create(Manifest(settings).encode())
        return store

    @classmethod
    def open(cls, folder: Path, timeout: float) -> "Store":
        with explained(folder):
            written = any((folder / ARRAYS).glob("*-space.bin"))
            store = cls(folder, timeout) if (folder / CATALOG).is_file() else None
            if store is None or store.catalog.is_blank():
                if written:
                    raise beyond_repair(f"{folder / CATALOG} is missing or cut off")
                raise NoIndexError(
                    f"there is no index at {folder}: make one with `lsi index SOURCE`, "
                    "or name another with -i"
                )
        store.catalog.check_format()
        return store

    def close(self) -> None:
        self.catalog.close()
        self._snapshot = None

    def manifest(self) -> Manifest:
        """The latest manifest. Unlike a snapshot, it can be read while the arrays are damaged."""
        self._follow()
        encoded = self.catalog.manifest()
        known = self._known(encoded)
        return known.manifest if known else Manifest.decode(encoded)

    def state(self) -> State:
        """The latest commit's arrays, which stay valid whatever is committed later."""
        return self.snapshot().state

    def snapshot(self) -> Snapshot:
        """The latest commit. Use its catalog within ``read``, or while no commit can land."""
        self._follow()
        return self._latest()

    def is_last_known(self, snapshot: Snapshot) -> bool:
        """Whether no later commit has been met. This reads nothing."""
        return snapshot is self._snapshot

    def read(self, work: Callable[[Snapshot], T]) -> T:
        """Do ``work`` on the latest commit, and again if a later one changes what it needs."""
        for _ in range(_UNPINNED_ATTEMPTS):
            try:
                return work(self.snapshot())
            except OutdatedError:
                continue
        with self.pinned():
            return work(self.snapshot())

    @contextmanager
    def reading(self) -> Iterator[Snapshot]:
        """The latest commit, for a look-up or two. Every other thread waits for the block."""
        self._follow()
        with self.catalog.transaction():
            yield self._latest()

    @contextmanager
    def pinned(self) -> Iterator[None]:
        """No commit can land, or clear files away, until the block ends."""
        if self._is_writing_thread():  # As in a generator given to `add`. None can land anyway.
            yield
            return
        self._follow()
        with self.catalog.pinned():
            yield

    @contextmanager
    def writing(self) -> Iterator[Manifest]:
        """Be the only writer. Whatever was written but not committed is cleared away, before and
        after, so neither a failure nor a killed predecessor leaves anything behind."""
        if self.catalog.is_reading():
            raise StorageError("cannot write inside `pinned()`: leave that block first")
        if self._is_writing_thread():
            raise StorageError("cannot write from within a write's documents: write afterwards")
        self._follow()
        self.check_in_place()
        with self._exclusive():
            try:
                self._writing_thread = threading.get_ident()
                if self.folder:  # A killed writer's commit must last before its old files go.
                    with explained(self.folder):
                        sync_folder(self.folder)
                yield self._tidy()
            finally:
                if self._is_writing_thread():  # Not in a child that was forked meanwhile.
                    self._writing_thread = None
                    with suppress(StorageError, OSError):
                        self._tidy()

    def erase(self) -> None:
        """After a commit that deleted something, take the last of that off the disk."""
        with explained(self.folder):
            self._tidy()
            self.arrays.directory.sync()
            self.catalog.erase_traces()

    def discard_if_unused(self) -> None:
        """Undo ``create``, unless something has been committed since."""
        with suppress(StorageError, OSError), self.writing() as manifest:
            if self.folder and not manifest.generation:
                self.close()
                (self.folder / CATALOG).unlink()
                (self.folder / _LOCK).unlink()
                with suppress(FileNotFoundError):
                    (self.folder / ARRAYS).rmdir()
                self.folder.rmdir()

    def _is_writing_thread(self) -> bool:
        return self._writing_thread == threading.get_ident()

    def _latest(self) -> Snapshot:
        return self._known(self.catalog.manifest()) or self._load()

    def _known(self, encoded_manifest: bytes) -> Snapshot | None:
        known = self._snapshot
        return known if known and known.catalog.encoded_manifest == encoded_manifest else None

    def _load(self) -> Snapshot:
        with (
            self.catalog.transaction()
        ):  # Or a commit could delete files that are yet to be mapped.
            encoded = self.catalog.manifest()
            if known := self._known(encoded):  # Another thread was first.
                return known
            catalog = SnapshotCatalog(self.catalog, encoded)
            try:
                with explained(self.folder):
                    self._snapshot = Snapshot(self.arrays.load(catalog.manifest), catalog)
            except IndexDamagedError:
                self.check_in_place()  # Then the files are missing only here.
                raise
            return self._snapshot

    def _follow(self) -> None:
        """Someone may have deleted the index and made it again. A write stays with the old one."""
        if self.catalog.is_displaced() and not self.catalog.is_reading():
            with self._following:
                if self._writer.acquire(blocking=False):
                    try:
                        self.catalog.follow_replacement()
                    finally:
                        self._writer.release()

    def check_in_place(self) -> None:
        if self.catalog.is_displaced():
            raise StorageError(f"the index at {self.folder} was moved or deleted: open it again")

    def _tidy(self) -> Manifest:
        self.check_in_place()
        manifest = self.manifest()
        if self.catalog.delete_staged(manifest.last_key):
            self.catalog.erase_traces()
        self.arrays.directory.keep_only({file["name"] for file in manifest.files})
        return manifest

    @contextmanager
    def _exclusive(self) -> Iterator[None]:
        busy = IndexBusyError(
            f"another writer has held the index for {self.timeout:g} s: try again when it is done"
        )
        with ExitStack() as held:
            if not self._writer.acquire(timeout=self.timeout):
                raise busy
            held.callback(self._writer.release)
            if self.folder:
                import filelock  # Slow to load, and of no use to a query.

                try:
                    with explained(self.folder):
                        held.enter_context(filelock.FileLock(self.folder / _LOCK, self.timeout))
                except StorageError as error:
                    raise busy if isinstance(error.__cause__, filelock.Timeout) else error from None
            yield


def _claim(folder: Path) -> None:
    if folder.exists() and not folder.is_dir():
        raise StorageError(f"{folder} is a file: an index needs a folder of its own")
    make_folder(folder)
    names = {path.name for path in folder.iterdir()}
    ours = {CATALOG, f"{CATALOG}-journal", _LOCK} | ({ARRAYS} if CATALOG in names else set())
    if foreign := sorted(names - ours):
        raise StorageError(
            f"{folder} holds other files, such as {foreign[0]!r}: "
            "give the index a new or empty folder"
        )


@contextmanager
def explained(folder: Path | None) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise StorageError(
            f"cannot use the index at {folder} ({error.strerror or error}): "
            "check the free space and the permissions"
        ) from error
