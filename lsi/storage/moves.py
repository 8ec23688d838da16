"""Paths that have changed, and what that makes of the rows that hold them."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import PurePath

from lsi.forking import cached_property
from lsi.storage.rows import FileRow, Record, Stored, decode_list, encode


class Moves:
    """Some files or folders, each with its new path.

    An id follows its file if it is that file's path, or the path and a colon and more.
    """

    def __init__(self, new_paths: Mapping[str, str]) -> None:
        self.new_paths = new_paths

    def __bool__(self) -> bool:
        return bool(self.new_paths)

    @cached_property
    def back(self) -> "Moves":
        return Moves({new: old for old, new in self.new_paths.items()})

    def path(self, path: str) -> str:
        """Where a file or a folder is now. The innermost move that covers it counts."""
        if self.new_paths:
            for old in _itself_and_above(path):
                if old in self.new_paths:
                    return self.new_paths[old].rstrip(os.sep) + path[len(old.rstrip(os.sep)) :]
        return path

    def id(self, id_: str, source: str) -> str:
        """What becomes of the id of a document from the file ``source``."""
        follows = source and (id_ == source or id_.startswith(f"{source}:"))
        return self.path(source) + id_[len(source) :] if follows else id_

    def record(self, record: Record) -> Record:
        source = self.path(record.source)
        if source == record.source:
            return record
        return record._replace(id=self.id(record.id, record.source), source=source)

    def file(self, row: FileRow) -> FileRow:
        gone = [self.id(id_, row.path) for id_ in decode_list(row.gone)]
        path, mount = self.path(row.path), self.path(row.mount)
        if path != row.path and mount == row.mount and not os.path.ismount(mount):
            mount = PurePath(path).anchor  # It has left that disk, which is not to be waited for.
        return row._replace(path=path, mount=mount, gone=encode(gone))

    def find(
        self, ids: Sequence[str], find_stored: Callable[[Sequence[str]], dict[str, Stored]]
    ) -> dict[str, Stored]:
        """The documents that now have these ids, given a look-up by the ids that are stored."""
        if not self:
            return find_stored(ids)
        # A path may have colons of its own, so an id could have come from several.
        earlier = (self.back.id(id_, source) for id_ in ids for source in _possible_files(id_))
        now = {
            self.id(id_, stored.source): stored._replace(source=self.path(stored.source))
            for id_, stored in find_stored(list(dict.fromkeys(earlier))).items()
        }
        return {id_: now[id_] for id_ in ids if id_ in now}

    def ids_from(self, source: str, stored_ids_from: Callable[[str], list[str]]) -> list[str]:
        """The ids from the file that is now ``source``, given a look-up by its stored path."""
        old = self.back.path(source)
        return [self.id(id_, old) for id_ in stored_ids_from(old)]


def _itself_and_above(path: str) -> Iterator[str]:
    yield path
    while (parent := os.path.dirname(path)) != path:  # noqa: PTH120 (a Path is slow to make)
        yield (path := parent)


def _possible_files(id_: str) -> Iterator[str]:
    """The sources that the id could follow, after the empty one, which it does not."""
    yield from ("", id_)
    yield from (id_[:at] for at, character in enumerate(id_) if character == ":")
