"""Write-once files of named arrays, which readers map into memory."""

import mmap
import os
import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from math import prod
from pathlib import Path
from typing import Any, TypeAlias, TypedDict

import numpy as np
import xxhash
from numpy.typing import NDArray

from lsi.errors import IndexDamagedError
from lsi.storage.syncing import sync_file, sync_folder

Arrays: TypeAlias = Mapping[str, NDArray[Any]]

_ALIGNMENT = 64
_NAME = re.compile(r"\d+-[0-9a-f]{12}-[a-z]+\.bin")


class ArrayFile(TypedDict):
    """What the manifest knows of one file. ``arrays`` gives each one's dtype, shape and offset."""

    name: str
    size: int
    checksum: str
    arrays: dict[str, tuple[str, list[int], int]]


class Directory:
    """The array files of an index that lives in memory."""

    def __init__(self) -> None:
        self._files: dict[str, Arrays] = {}

    def write(self, name: str, arrays: Arrays) -> ArrayFile:
        self._files[name] = {key: array.view() for key, array in arrays.items()}
        for array in self._files[name].values():
            array.flags.writeable = False
        return ArrayFile(name=name, size=0, checksum="", arrays={})

    def read(self, entry: ArrayFile) -> Arrays:
        return self._files[entry["name"]]

    def verify(self, entry: ArrayFile) -> None:
        """Raise ``IndexDamagedError`` unless the file is as it was written."""

    def sync(self) -> None:
        """Make everything written so far survive a power cut."""

    def keep_only(self, names: Collection[str]) -> None:
        self._files = {name: self._files[name] for name in names}


class DiskDirectory(Directory):
    """Array files on disk: little-endian, in C order, each array 64-byte aligned."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def write(self, name: str, arrays: Arrays) -> ArrayFile:
        self.folder.mkdir(exist_ok=True)
        checksum = xxhash.xxh3_64()
        layout = {}
        with (self.folder / name).open("wb") as file:
            for key, array in arrays.items():
                array = np.ascontiguousarray(array, array.dtype.newbyteorder("<"))
                layout[key] = (array.dtype.str, list(array.shape), file.tell())
                # The padding is never empty, because an empty file cannot be mapped.
                padding = bytes(_ALIGNMENT - array.nbytes % _ALIGNMENT)
                for piece in (array.reshape(-1).view(np.uint8).data, padding):
                    file.write(piece)
                    checksum.update(piece)
            file.flush()
            sync_file(file.fileno())
            return ArrayFile(
                name=name, size=file.tell(), checksum=checksum.hexdigest(), arrays=layout
            )

    def read(self, entry: ArrayFile) -> Arrays:
        memory = self._map(entry)
        return {
            key: np.frombuffer(memory, dtype, prod(shape), offset).reshape(shape)
            for key, (dtype, shape, offset) in entry["arrays"].items()
        }

    def verify(self, entry: ArrayFile) -> None:
        with self._map(entry) as memory:
            if xxhash.xxh3_64_hexdigest(memory) != entry["checksum"]:
                raise self.altered(entry)

    def altered(self, entry: ArrayFile) -> IndexDamagedError:
        return self._damaged(entry, "does not match its checksum")

    def sync(self) -> None:
        sync_folder(self.folder)

    def keep_only(self, names: Collection[str]) -> None:
        # A file that cannot go now, as on Windows while it is mapped, goes after a later write.
        with suppress(FileNotFoundError), os.scandir(self.folder) as entries:
            for name in [entry.name for entry in entries if entry.name not in names]:
                if _NAME.fullmatch(name):
                    with suppress(OSError):
                        (self.folder / name).unlink()

    def _map(self, entry: ArrayFile) -> mmap.mmap:
        try:
            with (self.folder / entry["name"]).open("rb") as file:
                if (size := os.fstat(file.fileno()).st_size) != entry["size"]:
                    change = "cut off" if size < entry["size"] else "too long"
                    raise self._damaged(entry, f"is {change} ({size} of {entry['size']} bytes)")
                return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        except FileNotFoundError:
            raise self._damaged(entry, "is missing") from None

    def _damaged(self, entry: ArrayFile, problem: str) -> IndexDamagedError:
        return IndexDamagedError(
            f"the index is damaged: {self.folder / entry['name']} {problem}. "
            "Run `lsi rebuild` to restore it from the stored text"
        )
