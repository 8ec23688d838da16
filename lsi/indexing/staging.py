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
        arriving: list[Record] = []
        leaving: list[int] = []
        for record in batch:
            is_first = record.id not in written
            old = written.get(record.id) or stored.get(record.id)
            if old and old.digest == record.digest:
                report.unchanged += is_first
                draft.move(old, record.source)
                continue
            if old:
                leaving.append(old.key)
                report.replaced += is_first
            else:
                report.added += 1
            key = draft.next_key()
            arriving.append(record.with_key(key))
            written[record.id] = Stored(key, record.digest, record.source)
        draft.stage(arriving)
        yield Change(arriving, draft.retire(leaving))


def restage(draft: Draft, report: Report, progress: Progress) -> Iterator[Change]:
    """Every stored record, as if it were arriving."""
    for batch in batches(draft.all_records()):
        progress("Counting", report.unchanged / max(draft.documents, 1))
        report.unchanged += len(batch)
        yield Change(batch)
    draft.documents = report.unchanged


def remove(draft: Draft, ids: Sequence[str], vocabulary: Vocabulary, report: Report) -> None:
    stored = draft.find(ids)
    keys = [found.key for found in stored.values()]
    for start in range(0, len(keys), _REMOVED_AT_ONCE):
        discount(draft.retire(keys[start : start + _REMOVED_AT_ONCE]), vocabulary)
    report.removed += len(stored)
    report.unknown += [id_ for id_ in dict.fromkeys(ids) if id_ not in stored]


def discount(records: Sequence[Record], vocabulary: Vocabulary) -> None:
    if records:
        texts, _ = texts_of(records)
        vocabulary.discount(texts)
