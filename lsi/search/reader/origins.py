"""The files that documents came from: which lie under a folder, and the fields ``file.*``."""

import os
from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import datetime
from pathlib import PurePath

from lsi.forking import cached_property
from lsi.search.reader.values.field import Field, Value
from lsi.storage.rows import FileRow
from lsi.storage.snapshot import SnapshotCatalog


def _type_of(file: FileRow) -> str:
    return PurePath(file.path.lower().removesuffix(".gz")).suffix.removeprefix(".")


def _modified(file: FileRow) -> str:
    """In local time, as a file manager shows it."""
    try:
        return datetime.fromtimestamp(file.mtime_ns // 10**9).isoformat()
    except (OSError, OverflowError, ValueError):  # Windows has no time before 1970.
        return ""


FILE_FIELDS: dict[str, Callable[[FileRow], Value]] = {
    "file.path": lambda file: file.path,
    "file.name": lambda file: PurePath(file.path).name,
    "file.type": _type_of,
    "file.size": lambda file: file.size,
    "file.modified": _modified,
}


class Origins:
    """A file is as it was when it was last read."""

    def __init__(self, catalog: SnapshotCatalog) -> None:
        self._catalog = catalog
        self._fields: dict[str, Field] = {}

    def under(self, root: str) -> Iterator[int]:
        """The documents from this file, or from the files below this folder."""
        inside = root.rstrip(os.sep) + os.sep
        for path, keys in self._keys.items():
            if path == root or path.startswith(inside):
                yield from keys

    def field(self, name: str) -> Field | None:
        name = name.lower()
        if name in FILE_FIELDS and name not in self._fields:
            field = Field(name, column_of=lambda key: None)
            for file in self._files:
                field.keys[FILE_FIELDS[name](file)] += self._keys[file.path]
            self._fields[name] = field
        return self._fields.get(name)

    @cached_property
    def _keys(self) -> dict[str, list[int]]:
        keys = defaultdict(list)
        for key, path in self._catalog.origins():
            keys[path].append(key)
        return dict(keys)

    @cached_property
    def _files(self) -> list[FileRow]:
        return self._catalog.files(list(self._keys))
