"""From what files hold to the records that go into the index, each id only once."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import NamedTuple

from lsi.errors import InputError
from lsi.indexing.file_records import FileToRead, Item
from lsi.records import Progress, Report, Skipped
from lsi.sources import READER_VERSION, STDIN, Empty, Notice, Unavailable
from lsi.storage.draft import Draft
from lsi.storage.file_digests import digest_of_file
from lsi.storage.rows import FileRow, Record, Stored, encode
from lsi.sync import numbering
from lsi.sync.changes import Survey, report_skip
from lsi.sync.mounts import mount_of
from lsi.sync.ownership import Claim, Holder, Verdict, decide

_NO_FILE = "an earlier input"
_PAGE_SIZE = 1000  # Records whose ids are looked up together.


class Takeover(NamedTuple):
    """One source's documents being replaced by those of another."""

    old: str
    new: str


@dataclass
class Admitted:
    """What came of reading the changed files."""

    holders: dict[str, Holder] = field(default_factory=dict)  # Of every id that was admitted.
    rows: dict[str, FileRow] = field(default_factory=dict)
    whole: set[str] = field(default_factory=set)  # Files read to the end without a fault.
    takeovers: Counter[Takeover] = field(default_factory=Counter)


@dataclass
class _FileTally:
    """What came of one file."""

    documents: int = 0
    faults: list[Skipped] = field(default_factory=list)
    qualified: bool = False  # Whether its ids are prefixed with its path.
    contested: bool = False  # Whether another file had a say in any of its ids.


class Admission:
    """One run over the changed files. ``outcome`` is complete once ``records`` is exhausted."""

    def __init__(self, draft: Draft, survey: Survey, report: Report, strict: bool) -> None:
        self.outcome = Admitted()
        self._draft = draft
        self._survey = survey
        self._report = report
        self._strict = strict

    def records(self, contents: Iterable[Iterator[Item]], progress: Progress) -> Iterator[Record]:
        """``contents`` has the items of each changed file in turn."""
        total_size = sum(each.file.size for each in self._survey.changed) or 1
        size_done = 0
        for changed, items in zip(self._survey.changed, contents, strict=True):
            tally = _FileTally()
            records = self._only_records(items, tally)
            records = self._with_final_ids(changed, records, tally)
            text_done = 0
            while page := list(islice(records, _PAGE_SIZE)):
                admitted = self._admit(changed.file.path, page, tally)
                yield from admitted
                text_done += sum(len(record.text) for record in admitted)
                progress("Reading", (size_done + min(text_done, changed.file.size)) / total_size)
            size_done += changed.file.size
            self._remember(changed, tally)

    def conclude(self) -> None:
        """Tell of replacements across sources, and refuse a run that met no document at all."""
        report = self._report
        if not (self.outcome.holders or report.unchanged or report.moved or report.removed):
            raise InputError(f"found no document to index: {self._why_nothing()}")
        report.notes += [
            f"{new} replaced {n:,} of the documents from {old or _NO_FILE}, which have the same ids"
            for (old, new), n in self.outcome.takeovers.items()
        ]
        self.outcome.holders.clear()  # Their memory goes to the solver.

    def _only_records(self, items: Iterator[Item], tally: _FileTally) -> Iterator[Record]:
        """The other items go to the report."""
        for item in items:
            if isinstance(item, Record):
                yield item
            elif isinstance(item, Skipped):
                self._skip(item, tally)
            else:
                self._note_once(item)

    def _with_final_ids(
        self, changed: FileToRead, records: Iterator[Record], tally: _FileTally
    ) -> Iterator[Record]:
        """Prefix the ids with the file's path, if the user says so or they are row numbers."""
        path = changed.file.path
        sample = list(islice(records, numbering.SAMPLE))
        records = chain(sample, records)
        if (asked := changed.flags.get("path_ids")) is not None:
            tally.qualified = asked
        elif (known := self._survey.known.get(path)) and known.qualified:
            tally.qualified = True
        else:
            tally.qualified = self._restarts_numbering(path, sample)
        return (_qualified(record, path) for record in records) if tally.qualified else records

    def _admit(self, path: str, page: list[Record], tally: _FileTally) -> list[Record]:
        holders = self.outcome.holders
        stored = self._draft.find([record.id for record in page])
        admitted = []
        for record in page:
            if holder := holders.get(record.id) or self._holder(stored.get(record.id)):
                verdict = decide(path, record.digest, holder)
                if verdict is Verdict.REFUSE:
                    self._skip(_repeated(path, record.id, holder.source), tally)
                    tally.contested |= holder.source != path
                    continue
                if verdict is Verdict.REPLACE:
                    self.outcome.takeovers[Takeover(holder.source, path)] += 1
                elif verdict is Verdict.COPY:
                    record = record._replace(source=holder.source)
                    tally.contested = True
            holders[record.id] = Holder(path, record.digest, Claim.CONFIRMED)
            admitted.append(record)
        tally.documents += len(admitted)
        return admitted

    def _holder(self, stored: Stored | None) -> Holder | None:
        if stored is None:
            return None
        if stored.source in self._survey.unchanged:
            claim = Claim.CONFIRMED
        elif stored.source not in self._survey.known and os.path.lexists(stored.source):
            claim = Claim.UNCHECKED
        else:
            claim = Claim.LAPSED
        return Holder(stored.source, stored.digest, claim)

    def _restarts_numbering(self, path: str, sample: list[Record]) -> bool:
        """Whether the file's ids are row numbers that another source uses for other documents."""
        if path == STDIN or not numbering.is_numbered(sample):
            return False
        rival = numbering.rival(list(self._clashes(path, sample).values()))
        if rival is None:
            return False
        in_this_run = rival in self.outcome.rows or rival in self._survey.unchanged
        if not (in_this_run or numbering.starts_afresh(sample)):
            return False
        self._report.notes.append(
            f"{path} numbers its rows as {rival or _NO_FILE} does, "
            f"so its ids are like {path}:{sample[0].id}"
        )
        return True

    def _clashes(self, path: str, sample: list[Record]) -> dict[str, numbering.Clash]:
        """For each of the sample's ids that a source still in being has too."""
        stored = self._draft.find([record.id for record in sample])
        clashes = {}
        for record in sample:
            old = stored.get(record.id)
            if holder := self.outcome.holders.get(record.id):
                clashes[record.id] = numbering.Clash(holder.source, holder.digest != record.digest)
            elif old and old.source != path and _is_in_being(old.source):
                [known] = self._draft.store.catalog.records([old.key])
                clashes[record.id] = numbering.Clash(old.source, known.text != record.text)
        return clashes

    def _remember(self, changed: FileToRead, tally: _FileTally) -> None:
        file = changed.file
        if file.path == STDIN:
            return
        if all(isinstance(fault, Empty) for fault in tally.faults):
            self.outcome.whole.add(file.path)
        # A file whose outcome depends on more than its own bytes must be read again next time.
        unavailable = any(isinstance(fault, Unavailable) for fault in tally.faults)
        self.outcome.rows[file.path] = FileRow(
            path=file.path,
            size=file.size,
            mtime_ns=file.mtime_ns,
            ctime_ns=0 if tally.contested or unavailable else file.ctime_ns,
            mount=mount_of(file),
            options=encode(changed.flags),
            qualified=tally.qualified,
            documents=tally.documents,
            skipped=encode([fault.reason for fault in tally.faults]),
            gone="",
            reader=READER_VERSION,
            digest=digest_of_file(file.path, file.size, file.mtime_ns),
        )

    def _skip(self, skipped: Skipped, tally: _FileTally) -> None:
        report_skip(skipped, self._report, self._strict)
        tally.faults.append(skipped)

    def _note_once(self, notice: Notice) -> None:
        if not any(note.endswith(f": {notice.text}") for note in self._report.notes):
            self._report.notes.append(f"{notice.path}: {notice.text}")

    def _why_nothing(self) -> str:
        if self._report.skipped:
            first, *others = self._report.skipped
            more = f" (and {len(others):,} more)" if others else ""
            return f"skipped {first.path}: {first.reason}{more}"
        if not self._survey.roots and self._report.notes:  # No remembered source is there.
            return self._report.notes[-1]
        if self._survey.known:
            return "is the folder mounted? If it was emptied on purpose, use `lsi remove FOLDER`"
        return "check the sources, and any --include or --exclude"


def _qualified(record: Record, path: str) -> Record:
    return record if record.id.startswith(path) else record._replace(id=f"{path}:{record.id}")


def _is_in_being(source: str) -> bool:
    """What came from no file cannot have moved."""
    return not source or os.path.lexists(source)


def _repeated(path: str, id_: str, holder: str) -> Skipped:
    remedy = "choose another --id-field" + (", or use --path-ids" if holder != path else "")
    return Skipped(path, f"id {id_!r} is already used in {holder}: {remedy}")
