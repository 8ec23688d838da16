"""Bringing an index in line with files and folders, reading only what has changed."""

import os
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import Any

import orjson

from lsi.errors import InputError
from lsi.indexing import numbering
from lsi.indexing.absence import has_gone, mount_of
from lsi.indexing.reading import Item
from lsi.indexing.writer import Writer
from lsi.records import Skipped
from lsi.sources import Empty, ReadOptions, SourceFile, Unavailable, locate, walk
from lsi.sources.outcomes import STDIN
from lsi.storage.rows import FileRow, Record
from lsi.text.words import valid

_NO_FILE = "an earlier input"


class Sync:
    """One run over some sources.

    ``flags`` are the reading options that were given. A file remembers its own, so that a later
    run without them reads it in the same way.
    """

    def __init__(self, writer: Writer, flags: Mapping[str, Any], strict: bool) -> None:
        self.writer, self.draft, self.report = writer, writer.draft, writer.report
        self.flags, self.strict = flags, strict
        self.known: dict[str, FileRow] = {}
        self.unchanged: set[str] = set()
        self.rows: dict[str, FileRow] = {}  # Of the files that were met.
        self.whole: list[str] = []  # The files that were read to the end without a fault.
        self.claimed: dict[str, tuple[str, int]] = {}  # The file and digest of each id read.
        self.taken: Counter[tuple[str, str]] = Counter()  # Documents replaced, by both files.

    def run(
        self, sources: Sequence[str | os.PathLike[str]], walking: ReadOptions, prune: bool
    ) -> None:
        roots = [self._locate(source) for source in sources if source != STDIN]
        for root in roots:
            self.known |= self.writer.catalog.files_under(root)
        folder = self.draft.store.folder
        changed = []
        for found in walk(sources, walking, os.path.realpath(folder) if folder else None):
            if isinstance(found, Skipped):
                self._skip(found)
            elif not self._is_unchanged(found):
                changed.append(found)
        self.writer.add(self._records(changed))
        self._settle_absences(roots, prune)
        if not (self.claimed or self.report.unchanged or self.report.removed):
            raise InputError(f"found no document to index{self._first_skip()}")
        for path, row in self.rows.items():
            if row != self.known.get(path):
                self.draft.files[path] = row
        self.report.notes += [
            f"{new} replaced {n:,} of the documents from {old or _NO_FILE}, which have the same ids"
            for (old, new), n in self.taken.items()
        ]

    def _locate(self, source: str | os.PathLike[str]) -> str:
        try:
            return locate(source)
        except InputError:
            if os.fspath(source) and self.writer.catalog.files_under(
                valid(os.path.realpath(source))
            ):
                raise InputError(
                    f"{source} does not exist: mount it, or if it was deleted on purpose, "
                    f"use `lsi remove {source}`"
                ) from None
            raise

    def _is_unchanged(self, file: SourceFile) -> bool:
        row = self.known.get(file.path)
        if row is None or row[1:4] != file[1:4]:
            return False
        if self.flags and row.options != _encode(self._flags_for(file)):
            return False
        self.unchanged.add(file.path)
        self.rows[file.path] = row
        self.report.unchanged += row.documents
        for reason in _decode(row.skipped):
            self._skip(Skipped(file.path, reason))
        return True

    def _flags_for(self, file: SourceFile) -> dict[str, Any]:
        row = self.known.get(file.path)
        return {**(orjson.loads(row.options or "{}") if row else {}), **self.flags}

    def _records(self, files: list[SourceFile]) -> Iterator[Record]:
        total, done = sum(file.size for file in files) or 1, 0
        contents = self.writer.site.read([(file, self._flags_for(file)) for file in files])
        for file, items in zip(files, contents, strict=True):
            read = 0
            for page in self._pages(file, items):
                yield from page
                read += sum(len(record.text) for record in page)
                self.writer.progress("Reading", (done + min(read, file.size)) / total)
            done += file.size

    def _pages(self, file: SourceFile, items: Iterator[Item]) -> Iterator[list[Record]]:
        """The file's records that may go in, some at a time. Its row is noted at the end."""
        faults: list[Skipped] = []
        records = self._sorted(items, faults)
        sample = list(islice(records, numbering.SAMPLE))
        known = self.known.get(file.path)
        qualified = self._flags_for(file).get("path_ids")
        if qualified is None:
            qualified = bool(known and known.qualified) or self._restarts_numbering(
                file.path, sample
            )
        records = chain(sample, records)
        if qualified:
            records = (_qualified(record, file.path) for record in records)
        count, contested = 0, False
        while page := list(islice(records, 1000)):
            holders, admitted = self._holders(page), []
            for record in page:
                held = self.claimed.get(record.id) or holders.get(record.id)
                holder, digest = held or (file.path, record.digest)
                if record.id in self.claimed or holder in self.unchanged:
                    faults.append(self._skip(_repeated(file.path, record.id, holder)))
                    contested |= holder != file.path
                    continue
                self.claimed[record.id] = file.path, record.digest
                if holder != file.path and digest != record.digest:
                    self.taken[holder, file.path] += 1
                elif holder not in ("", file.path) and holder not in self.known and _exists(holder):
                    # A copy of a record in a file that was not named stays that file's.
                    record, contested = record._replace(source=holder), True
                admitted.append(record)
            count += len(admitted)
            yield admitted
        if file.path == STDIN:
            return
        # A file whose outcome depends on more than its own bytes must be read again next time.
        again = contested or any(isinstance(fault, Unavailable) for fault in faults)
        if all(isinstance(fault, Empty) for fault in faults):
            self.whole.append(file.path)
        self.rows[file.path] = FileRow(
            *file[:3],
            ctime_ns=0 if again else file.ctime_ns,
            mount=mount_of(file),
            options=_encode(self._flags_for(file)),
            qualified=qualified,
            documents=count,
            skipped=_encode([fault.reason for fault in faults]),
            gone="",
        )

    def _sorted(self, items: Iterator[Item], faults: list[Skipped]) -> Iterator[Record]:
        """The records among ``items``. The others go to the report."""
        for item in items:
            if isinstance(item, Record):
                yield item
            elif isinstance(item, Skipped):
                faults.append(self._skip(item))
            elif not any(note.endswith(f": {item.text}") for note in self.report.notes):
                self.report.notes.append(f"{item.path}: {item.text}")

    def _holders(self, records: list[Record]) -> dict[str, tuple[str, int]]:
        """The file and digest of each of these ids that the index holds."""
        stored = self.writer.find([record.id for record in records])
        return {id_: (found.source, found.digest) for id_, found in stored.items()}

    def _restarts_numbering(self, path: str, sample: list[Record]) -> bool:
        """Whether the file's ids are row numbers that another source uses for other documents."""
        if path == STDIN or not numbering.is_numbered(sample):
            return False
        stored, clashes = self.writer.find([record.id for record in sample]), {}
        for record in sample:
            if claim := self.claimed.get(record.id):
                clashes[record.id] = claim[0], claim[1] != record.digest
            elif (old := stored.get(record.id)) and old.source != path and _exists(old.source):
                [known] = self.writer.catalog.records([old.key])
                clashes[record.id] = old.source, known.text != record.text
        rival = numbering.rival(clashes)
        if rival is None or not (rival in self.rows or numbering.starts_afresh(sample)):
            return False
        self.report.notes.append(
            f"{path} numbers its rows as {rival or _NO_FILE} does, "
            f"so its ids are like {path}:{sample[0].id}"
        )
        return True

    def _settle_absences(self, roots: list[str], prune: bool) -> None:
        """Count, or remove, the documents whose record or whose file has gone."""
        ids_from = self.writer.ids_from
        gone: dict[str, list[str]] = {}
        for path in self.known.keys() - self.rows.keys():
            if has_gone(path, self.known[path].mount, roots):
                gone[path] = ids_from(path)
        for path in self.known.keys() & self.whole:
            gone[path] = ids_from(path)
        for path in self.unchanged:
            if self.rows[path].gone:
                gone[path] = _decode(self.rows[path].gone)
        for path in sorted(gone):
            ids = [id_ for id_ in gone[path] if id_ not in self.claimed]
            if prune:
                self.writer.remove(ids)
                ids = []
            self.report.gone += len(ids)
            if path in self.rows:
                self.rows[path] = self.rows[path]._replace(gone=_encode(ids))
            elif not ids:
                self.draft.files[path] = None

    def _skip(self, skipped: Skipped) -> Skipped:
        if self.strict:
            raise InputError(
                f"{skipped.path}: {skipped.reason} (with --strict, nothing was changed)"
            )
        self.report.skipped.append(Skipped(skipped.path, skipped.reason))
        return skipped

    def _first_skip(self) -> str:
        if skipped := self.report.skipped:
            more = f" (and {len(skipped) - 1:,} more)" if len(skipped) > 1 else ""
            return f": skipped {skipped[0].path}: {skipped[0].reason}{more}"
        if self.known:
            return ": is the folder mounted? If it was emptied on purpose, use `lsi remove FOLDER`"
        return ": check the sources, and any --include or --exclude"


def _qualified(record: Record, path: str) -> Record:
    return record if record.id.startswith(path) else record._replace(id=f"{path}:{record.id}")


def _exists(source: str) -> bool:
    """What came from no file cannot have moved."""
    return not source or os.path.lexists(source)


def _repeated(path: str, id_: str, holder: str) -> Skipped:
    remedy = "choose another --id-field" + (", or use --path-ids" if holder != path else "")
    return Skipped(path, f"id {id_!r} is already used in {holder}: {remedy}")


def _encode(value: object) -> str:
    return orjson.dumps(value, option=orjson.OPT_SORT_KEYS).decode() if value else ""


def _decode(encoded: str) -> list[str]:
    return list(orjson.loads(encoded)) if encoded else []
