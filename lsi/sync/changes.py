"""Which files are new, changed or moved, told without parsing any."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from lsi.errors import InputError
from lsi.indexing.file_records import FileToRead, Flags
from lsi.records import Report, Skipped
from lsi.sources import (
    READER_VERSION,
    STDIN,
    ReadOptions,
    SourceFile,
    is_read_alike,
    locate,
    walk_each,
)
from lsi.storage.catalog import Catalog
from lsi.storage.draft import Draft
from lsi.storage.file_digests import has_bytes_of
from lsi.storage.moves import Moves
from lsi.storage.rows import FileRow, SourceRow, decode_list, decode_options, encode
from lsi.sync.mounts import mount_of
from lsi.sync.renames import Rename, find_renames
from lsi.text.words import valid

Source = str | os.PathLike[str]


@dataclass(frozen=True)
class FileRequest:
    """What a user asks to have indexed.

    ``flags`` are the reading options that were given. A file remembers its own, so that a later
    run without them reads it in the same way. With ``strict``, whatever is skipped is an error.
    """

    sources: Sequence[Source] | None  # None stands for those of earlier runs, with their globs.
    walking: ReadOptions
    flags: Flags
    strict: bool


class Survey(NamedTuple):
    """The sources as they are now, beside what the index knew of them. Paths are absolute."""

    roots: dict[str, ReadOptions]  # Each with the globs by which it was walked.
    known: dict[str, FileRow]
    unchanged: dict[str, FileRow]
    changed: list[FileToRead]
    unreached: list[Skipped]  # Such as broken links.


def find_changes(draft: Draft, request: FileRequest, report: Report) -> Survey:
    """Walk the sources. The report hears of the unchanged documents, and of what is skipped."""
    catalog, folder = draft.store.catalog, draft.store.folder
    if request.sources is None:
        sources = list(_remembered(catalog, request.walking, report))
    else:
        sources = [(source, request.walking) for source in request.sources]
    roots = {_locate(source, catalog): options for source, options in sources if source != STDIN}
    known = {path: row for root in roots for path, row in catalog.files_under(root).items()}
    survey = Survey(roots, known, unchanged={}, changed=[], unreached=[])
    walked = list(walk_each(sources, os.path.realpath(folder) if folder else None))
    files = [found for found in walked if isinstance(found, SourceFile)]
    new_files = [file for file in files if file.path not in known and file.path != STDIN]
    renames = find_renames(draft, new_files, walked={file.path for file in files})
    _follow(renames, draft, survey, request.flags)
    moved = {rename.new.path: len(rename.new_ids) for rename in renames}
    report.moved = sum(moved.values())
    for found in walked:
        if isinstance(found, Skipped):
            report_skip(found, report, request.strict)
            survey.unreached.append(found)
            continue
        row = known.get(found.path)
        if row and _is_unchanged(found, row, request.flags):
            survey.unchanged[found.path] = _as_now(row, found)
            report.unchanged += max(row.documents - moved.get(found.path, 0), 0)
            for reason in decode_list(row.skipped):
                report_skip(Skipped(found.path, reason), report, request.strict)
        else:
            survey.changed.append(FileToRead(found, _with_remembered(request.flags, row)))
    return survey


def new_sources(draft: Draft, survey: Survey) -> list[SourceRow]:
    """The rows for those of a run's sources that the index does not yet remember in this way."""
    rows = []
    for root, walking in survey.roots.items():
        globs = encode(walking.include), encode(walking.exclude)
        skipped = {valid(s.path): s.reason for s in survey.unreached if s.path.startswith(root)}
        rows.append(SourceRow(valid(root), *globs, encode(skipped)))
    remembered = set(draft.store.catalog.sources())
    return [row for row in rows if row not in remembered]


def report_skip(skipped: Skipped, report: Report, strict: bool) -> None:
    if strict:
        raise InputError(f"{skipped.path}: {skipped.reason} (with --strict, nothing was changed)")
    report.skipped.append(Skipped(skipped.path, skipped.reason))


def _remembered(
    catalog: Catalog, given: ReadOptions, report: Report
) -> Iterator[tuple[Source, ReadOptions]]:
    if given.include or given.exclude:
        raise InputError("--include and --exclude belong to a source: name the folder too")
    if not (rows := catalog.sources()):
        raise InputError("this index remembers no source: name a file or a folder")
    present = {row.path for row in rows if os.path.exists(row.path)}  # noqa: PTH110 (a Path may raise)
    for row in rows:
        if row.path in present:
            include, exclude = tuple(decode_list(row.include)), tuple(decode_list(row.exclude))
            yield row.path, replace(given, include=include, exclude=exclude)
        elif present.isdisjoint(map(str, Path(row.path).parents)):  # Or a walk will tell.
            report.notes.append(
                f"{row.path} is not there, and its documents stay: mount it, "
                f"index its new place, or use `lsi remove {row.path}`"
            )


def _follow(renames: list[Rename], draft: Draft, survey: Survey, flags: Flags) -> None:
    """Know the renamed files by their new paths."""
    moves = Moves({rename.old.path: rename.new.path for rename in renames})
    for old, file, has_same_bytes, new_ids in renames:
        draft.moved_ids |= new_ids
        row = moves.file(old)
        if not is_read_alike(old.path, file.path):
            if has_same_bytes and _was_read_so(row, flags):
                draft.only_renamed.add(file.path)
            row = row._replace(ctime_ns=0)
        survey.known.pop(old.path, None)
        survey.known[file.path] = row
    draft.moves = moves


def _is_unchanged(file: SourceFile, row: FileRow, flags: Flags) -> bool:
    """A copy, or a checkout, gives new times to the same bytes."""
    if file.size != row.size or not _was_read_so(row, flags):
        return False
    if (file.mtime_ns, file.ctime_ns) == (row.mtime_ns, row.ctime_ns):
        return True
    return has_bytes_of(row, file.path, file.mtime_ns)


def _was_read_so(row: FileRow, flags: Flags) -> bool:
    """Whether reading the same bytes again, with these flags, would give the same."""
    if row.reader != READER_VERSION or not row.ctime_ns:
        return False
    return not flags or row.options == encode(_with_remembered(flags, row))


def _as_now(row: FileRow, file: SourceFile) -> FileRow:
    if (file.mtime_ns, file.ctime_ns) == (row.mtime_ns, row.ctime_ns):
        return row
    return row._replace(mtime_ns=file.mtime_ns, ctime_ns=file.ctime_ns, mount=mount_of(file))


def _with_remembered(flags: Flags, row: FileRow | None) -> Flags:
    return {**decode_options(row.options), **flags} if row else flags


def _locate(source: Source, catalog: Catalog) -> str:
    try:
        return locate(source)
    except InputError:
        was_indexed = os.fspath(source) and catalog.files_under(valid(os.path.realpath(source)))
        if was_indexed:
            raise InputError(
                f"{source} does not exist: mount it, index its new place, "
                f"or if it was deleted on purpose, use `lsi remove {source}`"
            ) from None
        raise
