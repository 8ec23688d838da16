"""Putting records into the draft and taking them out, which says what must be counted."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from lsi.indexing.columns import texts_of
from lsi.indexing.intake import batches
from lsi.indexing.vocabulary import Vocabulary
from lsi.records import Progress, Report
from lsi.storage.draft import Draft
from lsi.storage.rows import Record, Stored

_REMOVED_AT_ONCE = 10_000


class Change(NamedTuple):
    """Records that arrive, with their keys, and those that they replace."""

    arriving: Sequence[Record]
    leaving: Sequence[Record] = ()


def stage(draft: Draft, incoming: Iterable[list[Record]], report: Report) -> Iterator[Change]:
    """Store the records that are new or differ. Of several with one id, the last counts."""
    written: dict[str, Stored] = {}
    for batch in incoming:
        stored = draft.find([record.id for record in batch])
        differing = _differing(draft, batch, stored)
        renamed: set[int] = set()
        if draft.only_renamed:
            batch, renamed = _as_renamed(draft, batch, stored, differing)
        arriving: list[Record] = []
        leaving: list[int] = []
        for record in batch:
            is_first = record.id not in written
            old = written.get(record.id) or stored.get(record.id)
            if old is None:
                report.added += 1
            elif old.digest == record.digest:
                report.unchanged += is_first and record.id not in draft.moved_ids
                draft.rehome(old, record.source)
                continue
            elif old.key in renamed:
                draft.renamed_keys[draft.last_key + 1] = old.key
                leaving.append(old.key)
            else:
                report.replaced += is_first
                if old.key in differing and differing[old.key].searched() == record.searched():
                    draft.set_metadata(old, record)
                    written[record.id] = Stored(old.key, record.digest, record.source)
                    continue
                leaving.append(old.key)
            key = draft.next_key()
            arriving.append(record.with_key(key))
            written[record.id] = Stored(key, record.digest, record.source)
        draft.stage(arriving)
        replaced = [differing[key] for key in leaving if key in differing]
        replaced += draft.records([key for key in leaving if key not in differing])
        draft.retire(replaced)
        yield Change(arriving, replaced)


def _differing(draft: Draft, batch: list[Record], stored: dict[str, Stored]) -> dict[int, Record]:
    """By key, the committed documents that have the id of a record in the batch, but differ."""
    if not stored:
        return {}
    pairs = ((record, stored.get(record.id)) for record in batch)
    keys = {old.key for record, old in pairs if old and old.digest != record.digest}
    return {record.key: record for record in draft.records(list(keys))}


def _as_renamed(
    draft: Draft, batch: list[Record], stored: dict[str, Stored], differing: dict[int, Record]
) -> tuple[list[Record], set[int]]:
    """The batch, and the keys of the documents in it that differ only by their files' names.

    Those keep their metadata, which ``Index.update`` may have changed.
    """
    records, keys = [], set()
    for record in batch:
        old = differing.get(stored[record.id].key) if record.id in stored else None
        if old and record.source in draft.only_renamed and old.body() == record.body():
            record = record.with_metadata(old.metadata)
            keys.add(old.key)
        records.append(record)
    return records, keys


def restage(draft: Draft, report: Report, progress: Progress) -> Iterator[Change]:
    """Every stored record, as if it were arriving."""
    for batch in batches(draft.all_records()):
        progress("Counting", report.unchanged / max(draft.documents, 1))
        report.unchanged += len(batch)
        yield Change(batch)
    draft.documents = report.unchanged


def remove(draft: Draft, ids: Sequence[str], vocabulary: Vocabulary, report: Report) -> set[str]:
    """Gives the files that the documents came from."""
    stored = draft.find(ids)
    keys = [found.key for found in stored.values()]
    for start in range(0, len(keys), _REMOVED_AT_ONCE):
        records = draft.records(keys[start : start + _REMOVED_AT_ONCE])
        draft.retire(records)
        draft.forget_files_of(records)
        discount(records, vocabulary)
    report.removed += len(stored)
    report.unknown += [id_ for id_ in dict.fromkeys(ids) if id_ not in stored]
    return {found.source for found in stored.values() if found.source}


def discount(records: Sequence[Record], vocabulary: Vocabulary) -> None:
    if records:
        texts, _ = texts_of(records)
        vocabulary.discount(texts)
