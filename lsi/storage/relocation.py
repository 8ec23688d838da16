"""Reading an index that has been moved or copied together with its sources.

A query writes nothing, so it translates the stored paths. The next write stores the new ones.
"""

import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import starmap
from pathlib import Path

from lsi.storage.catalog import Catalog
from lsi.storage.file_digests import has_bytes_of
from lsi.storage.manifest import Manifest
from lsi.storage.moves import Moves
from lsi.storage.rows import FileRow, Record, SourceRow, Stored
from lsi.text.words import valid

_FILES_SAMPLED = 40  # Of each source, to tell where it is.


class RelocatedCatalog(Catalog):
    """Gives and takes paths, and the ids made of them, as they are where the index now lies."""

    moves = Moves({})
    _moves_are_for = b""  # The manifest.

    def home(self) -> str:
        """The real path of the index's folder, if it has one."""
        return valid(os.path.realpath(self._path.parent)) if self._path else ""

    def manifest(self) -> bytes:
        with self._lock:
            if (encoded := super().manifest()) != self._moves_are_for:
                with self.transaction():  # The moves must be those of this very commit.
                    encoded = super().manifest()
                    self.moves = self._find_moves(Manifest.decode(encoded).home)
                    self._moves_are_for = encoded
            return encoded

    def records(self, keys: Sequence[int]) -> list[Record]:
        return list(map(self.moves.record, super().records(keys)))

    def all_records(self, last_key: int) -> Iterator[Record]:
        return map(self.moves.record, super().all_records(last_key))

    def ids(self, keys: Sequence[int]) -> dict[int, str]:
        if not self.moves:
            return super().ids(keys)
        rows = self._rows_in("SELECT key, id, source FROM records WHERE key IN ({})", keys)
        return {key: self.moves.id(id_, source) for key, id_, source in rows}

    def all_ids(self, last_key: int) -> list[tuple[int, str]]:
        stored = super().all_ids(last_key)
        if not self.moves:
            return stored
        now = self.ids([key for key, id_ in stored if os.sep in id_])
        return [(key, now.get(key, id_)) for key, id_ in stored]

    def find(self, ids: Sequence[str], last_key: int) -> dict[str, Stored]:
        return self.moves.find(ids, partial(super().find, last_key=last_key))

    def ids_from(self, source: str, last_key: int) -> list[str]:
        return self.moves.ids_from(source, partial(super().ids_from, last_key=last_key))

    def origins(self, last_key: int) -> list[tuple[int, str]]:
        stored = super().origins(last_key)
        return [(key, self.moves.path(path)) for key, path in stored] if self.moves else stored

    def files(self, paths: Sequence[str]) -> list[FileRow]:
        if not self.moves:
            return super().files(paths)
        return list(map(self.moves.file, super().files(list(map(self.moves.back.path, paths)))))

    def files_under(self, root: str) -> dict[str, FileRow]:
        if not self.moves:
            return super().files_under(root)
        rows = map(self.moves.file, self.all_files())
        return {row.path: row for row in rows if _is_within(row.path, root)}

    def sources(self) -> list[SourceRow]:
        return [row._replace(path=self.moves.path(row.path)) for row in super().sources()]

    def left_behind(self, base: Manifest) -> list[str]:
        """The sources that are still in the project from which the index has come."""
        if base.home in ("", self.home()):
            return []
        project = str(Path(base.home).parent)
        stored = (row.path for row in super().sources() if _is_within(row.path, project))
        return [path for path in stored if self.moves.path(path) == path]

    def _find_moves(self, old_home: str) -> Moves:
        """The sources that are found by the same way from the index as before."""
        if not old_home or (home := self.home()) in ("", old_home):
            return Moves({})
        places = {row.path: _seen_from(home, row.path, old_home) for row in super().sources()}
        places = {old: new for old, new in places.items() if new != old}
        project = str(Path(old_home).parent)
        inside = {old: new for old, new in places.items() if _is_within(old, project)}
        new_paths = {
            old: new
            for old, new in places.items()
            if old not in inside and self._has_come_along(old, new)
        }
        if any(starmap(self._has_come_along, inside.items())) or _has_left(old_home, home):
            # A clone may lack a source, such as one that git ignores.
            exists = os.path.lexists
            new_paths |= {old: new for old, new in inside.items() if exists(new) or not exists(old)}
        moves = Moves(new_paths)
        # The new place may hold other sources of the index, and no two files can share a path.
        paths = {row.path for row in self.all_files()} if moves else set()
        return moves if len(set(map(moves.path, paths))) == len(paths) else Moves({})

    def _has_come_along(self, old: str, new: str) -> bool:
        """A clone has its files in both places. A backup is beside files that are not its own."""
        rows = sorted(super().files_under(old).values())
        sample = rows[:: len(rows) // _FILES_SAMPLED + 1]
        left_behind = sum(os.path.lexists(row.path) for row in sample)
        came = [row for row in map(Moves({old: new}).file, sample) if os.path.lexists(row.path)]
        return bool(came) and (2 * len(came) >= left_behind or any(map(_has_its_bytes, came)))


def store_moves(catalog: Catalog, moves: Moves, base: Manifest, home: str) -> None:
    """Commit the paths that readers already see."""
    generation = base.generation + 1
    manifest = replace(base, generation=generation, last_edit=generation, home=home)
    with catalog.transaction(write=True):
        catalog.move_paths(moves)
        catalog.set_manifest(manifest.encode())


def _has_left(old_home: str, home: str) -> bool:
    """Whether a project's folder has gone, and its index lies among other files, as before."""
    old, new = Path(old_home), Path(home)
    with suppress(OSError):
        has_company = any(path != new for path in new.parent.iterdir())
        return old.name == new.name and has_company and not old.parent.exists()
    return False


def _has_its_bytes(row: FileRow) -> bool:
    with suppress(OSError):
        return row.size > 0 and has_bytes_of(row, row.path, Path(row.path).stat().st_mtime_ns)
    return False


def _seen_from(home: str, path: str, old_home: str) -> str:
    try:
        return os.path.normpath(Path(home, os.path.relpath(path, old_home)))
    except ValueError:  # There is no way to another of Windows's drives.
        return path


def _is_within(path: str, root: str) -> bool:
    return path == root or path.startswith(root.rstrip(os.sep) + os.sep)
