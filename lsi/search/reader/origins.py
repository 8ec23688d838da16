"""The files that documents came from: which lie under a folder, and the fields ``file.*``."""

import os
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from datetime import datetime
from pathlib import PurePath

from lsi.forking import cached_property
from lsi.search.reader.metadata import Metadata
from lsi.search.reader.values.field import Field, Value
from lsi.storage.catalog import bounds_below
from lsi.storage.rows import FileRow
from lsi.storage.snapshot import SnapshotCatalog

_DAY_LENGTH = len("2024-05-31")


def _type_of(file: FileRow) -> str:
    """Without a Path, which is slow to make for every file."""
    name = file.path.rpartition(os.sep)[2].lower().removesuffix(".gz")
    stem, _, suffix = name.rpartition(".")
    return suffix if stem else ""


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
        self._days: dict[str, list[int]] | None = None

    def under(self, root: str) -> Iterator[int]:
        """The documents from this file, or from the files below this folder."""
        yield from self._keys.get(root, ())
        _, after, before = bounds_below(root)
        first, past = bisect_left(self._paths, after), bisect_left(self._paths, before)
        for path in self._paths[first:past]:
            yield from self._keys[path]

    def by_file(self) -> Mapping[str, list[int]]:
        """The documents from each file."""
        return self._keys

    def by_day(self, metadata: Metadata) -> Mapping[str, list[int]]:
        """The documents of each day: that which they state, or else that of their file.

        Where a document states only a month or a year, that stands for the day.
        """
        if self._days is None:
            dates = {key: _modified(file) for file in self._files for key in self._keys[file.path]}
            days = defaultdict(list)
            for key, date in (dates | metadata.stated_dates()).items():
                if date:
                    days[date[:_DAY_LENGTH]].append(key)
            self._days = dict(days)
        return self._days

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
    def _paths(self) -> list[str]:
        return sorted(self._keys)

    @cached_property
    def _files(self) -> list[FileRow]:
        return self._catalog.files(list(self._keys))
