"""One write, from the documents that come and go to the commit."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from lsi.indexing import upkeep
from lsi.indexing.intake import batches, make_record
from lsi.indexing.segments import make_segment, merged
from lsi.indexing.vocabulary import Vocabulary
from lsi.records import Document, Report
from lsi.settings import Method, Settings
from lsi.storage.catalog import Record
from lsi.storage.draft import Draft
from lsi.storage.state import Segment
from lsi.storage.store import Store


class Writer:
    """Collects additions and removals. ``writing`` makes one and commits it."""

    def __init__(self, draft: Draft, report: Report) -> None:
        self.draft, self.report, self.catalog = draft, report, draft.store.catalog
        self.vocabulary = Vocabulary(draft.settings, self.catalog, draft.base.next_term)
        self.arrivals: list[Segment] = []
        self._seen: dict[str, tuple[int, int]] = {}  # The key and digest of each id written here.

    def add(self, documents: Iterable[Document]) -> None:
        """Of documents with one id, the last counts."""
        for batch in batches(documents):
            records = {record.id: record for record in map(make_record, batch)}
            stored = self._find(list(records))
            arriving, leaving = [], []
            for id_, record in records.items():
                first = id_ not in self._seen
                key, digest = self._seen.get(id_) or stored.get(id_) or (0, None)
                if digest == record.digest:
                    self.report.unchanged += first
                    continue
                if key:
                    leaving.append(key)
                    self.report.replaced += first
                else:
                    self.report.added += 1
                arriving.append(Record(self.draft.next_key(), *record[1:]))
                self._seen[id_] = arriving[-1].key, record.digest
            self._retire(leaving)
            if arriving:
                self.draft.stage(arriving)
                self.arrivals.append(_segment(arriving, self.vocabulary))

    def remove(self, ids: Sequence[str]) -> None:
        stored = self._find(ids)
        self._retire([key for key, _ in stored.values()])
        self.report.removed += len(stored)
        self.report.unknown += [id_ for id_ in dict.fromkeys(ids) if id_ not in stored]

    def _find(self, ids: Sequence[str]) -> dict[str, tuple[int, int]]:
        base = self.draft.base
        return self.catalog.find(ids, base.last_key) if base.documents else {}

    def _retire(self, keys: list[int]) -> None:
        for start in range(0, len(keys), 10_000):
            records = self.draft.retire(keys[start : start + 10_000])
            self.vocabulary.discount([_searched_text(record) for record in records])


@contextmanager
def writing(store: Store, method: Method | None = None) -> Iterator[Writer]:
    """A writer whose work, if it changed anything, is committed when the block ends."""
    with _drafting(store) as (draft, report):
        settings = replace(draft.settings, method=method or draft.settings.method)
        with store.reading() as snapshot:
            state = snapshot.state
        writer = Writer(draft, report)
        yield writer
        if writer.arrivals or draft.retired:
            arrivals = tuple(writer.arrivals)
            state = upkeep.absorb(state, arrivals, draft.retired, draft.documents, settings, report)
            draft.commit(state, writer.vocabulary.new_stems, writer.vocabulary.word_changes())
        report.method, report.residual = settings.method, state.residual
        report.pending = state.pending


def rebuild(store: Store, change: Callable[[Settings], Settings]) -> Report:
    """Count and factorise the stored text afresh, under changed settings. No array is read."""
    with _drafting(store) as (draft, report):
        settings = draft.settings = change(draft.settings)
        vocabulary = Vocabulary(settings, store.catalog, known=0)
        records = store.catalog.all_records(draft.last_key)
        segments = merged([_segment(batch, vocabulary) for batch in batches(records)])
        state = upkeep.build(segments, settings, report)
        draft.commit(state, vocabulary.new_stems, vocabulary.word_changes(), new_vocabulary=True)
        report.method, report.residual = settings.method, state.residual
        report.unchanged = draft.documents
    return report


@contextmanager
def _drafting(store: Store) -> Iterator[tuple[Draft, Report]]:
    started, report = time.perf_counter(), Report()
    with store.writing() as manifest:
        yield Draft(store, manifest), report
    report.seconds = time.perf_counter() - started


def _segment(records: Sequence[Record], vocabulary: Vocabulary) -> Segment:
    counts = vocabulary.count([_searched_text(record) for record in records])
    spans = np.array([(0, len(record.text)) for record in records])
    return make_segment(counts, np.array([record.key for record in records]), spans)


def _searched_text(record: Record) -> str:
    return f"{record.title}\n{record.text}" if record.title else record.text
