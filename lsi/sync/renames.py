"""Which new files are known ones under another path."""

import os
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence, Set
from functools import cache
from pathlib import PurePath
from typing import NamedTuple

from lsi.sources import SourceFile
from lsi.storage.draft import Draft
from lsi.storage.file_digests import UNKNOWN, digest_of_file, has_bytes_of
from lsi.storage.moves import Moves
from lsi.storage.rows import FileRow


class Rename(NamedTuple):
    old: FileRow
    new: SourceFile
    has_same_bytes: bool
    new_ids: frozenset[str] = frozenset()  # Of its documents whose ids follow it.


def find_renames(draft: Draft, new_files: Sequence[SourceFile], walked: Set[str]) -> list[Rename]:
    """The old path may be under any source, since a whole source can be what has moved."""
    if not (new_files and draft.base.documents):
        return []
    unmet = [row for row in draft.store.catalog.all_files() if row.path not in walked]
    renames = list(_behind_links(new_files, unmet))
    settled = {rename.new.path for rename in renames}
    missing = _Missing(unmet)
    renames += _by_content([file for file in new_files if file.path not in settled], missing)
    renames += _along_with(renames, new_files, missing)
    renames = [_with_new_ids(draft, rename) for rename in renames]
    # A document from elsewhere may already have the new path as its id.
    return [rename for rename in renames if not draft.find(list(rename.new_ids))]


class _Missing:
    """The known files that are no longer where they were. Each can be taken once."""

    def __init__(self, rows: Sequence[FileRow]) -> None:
        self._rows = {row.path: row for row in rows}
        self._by_size: dict[int, list[FileRow]] = defaultdict(list)
        for row in rows:
            self._by_size[row.size].append(row)

    def of_size(self, size: int) -> list[FileRow]:
        return [row for row in self._by_size.get(size, ()) if self.at(row.path)]

    def at(self, path: str) -> FileRow | None:
        """A file on a disk that is not mounted is only out of reach."""
        row = self._rows.get(path)
        return row if row and not os.path.lexists(path) and os.path.ismount(row.mount) else None

    def take(self, row: FileRow) -> FileRow:
        return self._rows.pop(row.path)


def _behind_links(new_files: Sequence[SourceFile], unmet: Sequence[FileRow]) -> Iterator[Rename]:
    """The files of a folder that has moved, and left a link in its place."""
    by_path = {file.path: file for file in new_files}
    real_folder = cache(os.path.realpath)
    for row in unmet:
        folder, name = os.path.split(row.path)
        if file := by_path.pop(f"{real_folder(folder)}{os.sep}{name}", None):
            yield Rename(row, file, has_same_bytes=has_bytes_of(row, file.path, file.mtime_ns))


def _by_content(new_files: Sequence[SourceFile], missing: _Missing) -> Iterator[Rename]:
    by_size: dict[int, list[SourceFile]] = defaultdict(list)
    for file in new_files:
        by_size[file.size].append(file)
    for size, files in by_size.items():
        olds: dict[tuple[int, int], list[FileRow]] = defaultdict(list)
        for row in missing.of_size(size) if size else ():
            # Format 1 kept no digest, but moving a file leaves its time as it was.
            olds[row.digest, 0 if row.digest else row.mtime_ns].append(row)
        news: dict[tuple[int, int], list[SourceFile]] = defaultdict(list)
        for file in files if olds else ():
            content = digest_of_file(file.path, size, file.mtime_ns), 0
            news[content if content in olds else (UNKNOWN, file.mtime_ns)].append(file)
        for content, alike in news.items():
            for row, file in _paired(olds[content], alike):
                yield Rename(missing.take(row), file, has_same_bytes=row.digest != UNKNOWN)


def _paired(
    olds: Sequence[FileRow], news: Sequence[SourceFile]
) -> Iterator[tuple[FileRow, SourceFile]]:
    """Copies of one content: first those that keep their names, and then the others in order."""
    by_name: dict[str, list[FileRow]] = defaultdict(list)
    for row in sorted(olds, reverse=True):
        by_name[PurePath(row.path).name].append(row)
    others = []
    for file in news:
        if namesakes := by_name[PurePath(file.path).name]:
            yield namesakes.pop(), file
        else:
            others.append(file)
    yield from zip(sorted(row for rows in by_name.values() for row in rows), others, strict=False)


def _along_with(
    renames: Sequence[Rename], new_files: Sequence[SourceFile], missing: _Missing
) -> list[Rename]:
    """Files that were edited as well, in a folder that has moved."""
    back = Moves(_moved_folders(renames))
    settled = {rename.new.path for rename in renames}
    return [
        Rename(missing.take(row), file, has_same_bytes=False)
        for file in new_files
        if file.path not in settled and (row := missing.at(back.path(file.path)))
    ]


def _moved_folders(renames: Sequence[Rename]) -> Mapping[str, str]:
    """The old path of each, by its new one."""
    folders = {}
    for rename in renames:
        old, new = PurePath(rename.old.path), PurePath(rename.new.path)
        while old.name and old.name == new.name:
            old, new = old.parent, new.parent
        folders[str(new)] = str(old)
    return {new: old for new, old in folders.items() if not os.path.lexists(old)}


def _with_new_ids(draft: Draft, rename: Rename) -> Rename:
    old = rename.old.path
    moves = Moves({old: rename.new.path})
    changed = (new for id_ in draft.ids_from(old) if (new := moves.id(id_, old)) != id_)
    return rename._replace(new_ids=frozenset(changed))
