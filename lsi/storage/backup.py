"""Copying one whole commit, while others go on reading and writing."""

import shutil
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from lsi.errors import StorageError
from lsi.storage.catalog import Catalog
from lsi.storage.directory import ArrayFile, Arrays, DiskDirectory
from lsi.storage.manifest import Manifest
from lsi.storage.relocation import store_moves
from lsi.storage.store import ARRAYS, CATALOG, Store, explained
from lsi.storage.syncing import make_folder, sync_folder

_UNFINISHED = "unfinished.sqlite"


class Image(NamedTuple):
    """An index in memory, as plain values."""

    catalog: bytes
    arrays: dict[str, Arrays]


def back_up(store: Store, folder: Path) -> None:
    """The catalog gets its name last, so a copy that was cut short never opens as an index."""
    with explained(folder), _undone_on_failure(folder):
        with store.pinned():  # Commits wait only for this. Arrays stay valid once they are mapped.
            manifest, moves = store.manifest(), store.catalog.moves
            with explained(store.folder):
                arrays = _arrays_of(store, manifest)
            store.catalog.copy_to(folder / _UNFINISHED)
        directory = DiskDirectory(folder / ARRAYS)
        copies = {name: directory.write(name, each) for name, each in arrays.items()}
        for file in manifest.files:
            if store.folder and copies[file["name"]]["checksum"] != file["checksum"]:
                raise DiskDirectory(store.folder / ARRAYS).altered(file)
        if copies:
            directory.sync()
        with closing(Catalog(folder / _UNFINISHED, store.timeout)) as catalog:
            if catalog.delete_staged(manifest.last_key):
                catalog.erase_traces()
            if moves:
                store_moves(catalog, moves, manifest, store.catalog.home())
            if not store.folder:  # In memory, arrays have no layout and no checksum.
                catalog.set_manifest(_with_files(manifest, copies).encode())
        sync_folder(folder)
        (folder / _UNFINISHED).rename(folder / CATALOG)
        sync_folder(folder)


def image_of(store: Store) -> Image:
    with store.pinned():
        return Image(store.catalog.serialized(), _arrays_of(store, store.manifest()))


def from_image(image: Image, timeout: float) -> Store:
    store = Store(None, timeout)
    store.catalog.deserialize(image.catalog)
    for name, arrays in image.arrays.items():
        store.arrays.directory.write(name, arrays)
    return store


def _arrays_of(store: Store, manifest: Manifest) -> dict[str, Arrays]:
    return {file["name"]: store.arrays.directory.read(file) for file in manifest.files}


def _with_files(manifest: Manifest, by_name: dict[str, ArrayFile]) -> Manifest:
    segments, space, vectors = (
        [by_name[file["name"]] for file in files]
        for files in (manifest.segments, manifest.space, manifest.vectors)
    )
    return replace(manifest, segments=segments, space=space, vectors=vectors)


@contextmanager
def _undone_on_failure(folder: Path) -> Iterator[None]:
    existed = folder.exists()
    if existed and (not folder.is_dir() or any(folder.iterdir())):
        raise StorageError(f"{folder} is in use: give the backup a new or empty folder")
    make_folder(folder)
    (folder / _UNFINISHED).touch(exist_ok=False)  # Of two backups to one folder, the second fails.
    try:
        yield
    except BaseException:
        shutil.rmtree(folder / ARRAYS, ignore_errors=True)
        with suppress(OSError):
            for name in (CATALOG, _UNFINISHED, f"{_UNFINISHED}-journal"):
                (folder / name).unlink(missing_ok=True)
            if not existed:
                folder.rmdir()
        raise
