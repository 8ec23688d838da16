"""One write, from the documents that come and go to the commit."""

import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from lsi.indexing import upkeep
from lsi.indexing.intake import batches
from lsi.indexing.segments import make_segment, merged
from lsi.indexing.vocabulary import Vocabulary
from lsi.parallel import overlapped
from lsi.records import Progress, Report
from lsi.settings import Choices, Method
from lsi.storage.draft import Draft
from lsi.storage.rows import Record, Stored
from lsi.storage.state import Segment
from lsi.storage.store import Store
from lsi.text.languages import stemmer_release, with_language
from lsi.text.passages import passages


class Writer:
    """Collects additions and removals. ``writing`` makes one and commits it."""

    def __init__(self, draft: Draft, report: Report, progress: Progress) -> None:
        self.draft, self.report, self.progress = draft, report, progress
        self.catalog = draft.store.catalog
        self.vocabulary = Vocabulary(draft.settings, self.catalog, draft.base.next_term)
        self.arrivals: list[Segment] = []

    def add(self, records: Iterable[Record]) -> None:
        """Of records with one id, the last counts. A batch is counted while the next is read."""

        def tally(change: tuple[list[Record], list[Record]]) -> list[Segment]:
            arriving, leaving = change
            self._discount(leaving)
            return [_segment(arriving, self.vocabulary)] if arriving else []

        for segments in overlapped(tally, self._staged(records)):
            self.arrivals += segments

    def _staged(self, records: Iterable[Record]) -> Iterator[tuple[list[Record], list[Record]]]:
        """Stage batch after batch, yielding the records that arrive and those that they replace."""
        written: dict[str, Stored] = {}
        for batch in batches(records):
            stored = self.find([record.id for record in batch])
            arriving, leaving = [], []
            for record in batch:
                first = record.id not in written
                old = written.get(record.id) or stored.get(record.id)
                if old and old.digest == record.digest:
                    self.report.unchanged += first
                    if record.source not in ("", old.source):
                        self.draft.sources[old.key] = record.source
                        self.draft.outdated.add(old.source)
                    continue
                if old:
                    leaving.append(old.key)
                    self.report.replaced += first
                else:
                    self.report.added += 1
                key = self.draft.next_key()
                arriving.append(Record(key, *record[1:]))
                written[record.id] = Stored(key, record.digest, record.source)
            self.draft.stage(arriving)
            yield arriving, self.draft.retire(leaving)

    def remove(self, ids: Sequence[str]) -> None:
        stored = self.find(ids)
        keys = [found.key for found in stored.values()]
        for start in range(0, len(keys), 10_000):
            self._discount(self.draft.retire(keys[start : start + 10_000]))
        self.report.removed += len(stored)
        self.report.unknown += [id_ for id_ in dict.fromkeys(ids) if id_ not in stored]

    def find(self, ids: Sequence[str]) -> dict[str, Stored]:
        """Those of ``ids`` that the index held before this write."""
        base = self.draft.base
        return self.catalog.find(ids, base.last_key) if base.documents else {}

    def ids_from(self, source: str) -> list[str]:
        """The documents that the index held from a file before this write."""
        return self.catalog.ids_from(source, self.draft.base.last_key)

    def _discount(self, records: list[Record]) -> None:
        if records:
            self.vocabulary.discount([text for _, _, text in _columns(records)])


@contextmanager
def writing(
    store: Store, method: Method | None = None, progress: Progress | None = None
) -> Iterator[Writer]:
    """A writer whose work, if it changed anything, is committed when the block ends."""
    with _drafting(store) as (draft, report):
        settings = replace(draft.settings, method=method or draft.settings.method)
        with store.reading() as snapshot:
            state = snapshot.state
        writer = Writer(draft, report, progress or _silent)
        yield writer
        words = writer.vocabulary.finish()
        if writer.arrivals or draft.retired:
            writer.progress("Factorising", None)
            state = upkeep.absorb(state, tuple(writer.arrivals), draft, settings, report)
        if state is not snapshot.state or draft.files or draft.sources:
            draft.commit(state, writer.vocabulary.new_stems, words)
        if writer.vocabulary.new_stems and settings.stemmer_release != stemmer_release(settings):
            report.notes.append(
                f"this index was stemmed by {settings.stemmer_release}. Its words keep those "
                f"stems, but new ones get {stemmer_release(settings)}'s: `lsi rebuild` unites them"
            )
        report.method, report.residual = settings.method, state.residual
        report.pending = state.pending


def rebuild(store: Store, choices: Choices, progress: Progress | None) -> Report:
    """Count and factorise the stored text afresh, under changed settings. No array is read."""
    progress = progress or _silent
    with _drafting(store) as (draft, report):
        settings = replace(draft.settings, **choices)
        fresh = with_language(settings)
        if "language" not in choices:
            fresh = replace(fresh, stop_words=settings.stop_words)
        settings = draft.settings = fresh
        vocabulary, segments = Vocabulary(settings, store.catalog, known=0), []
        for batch in batches(store.catalog.all_records(draft.last_key)):
            progress("Counting", report.unchanged / draft.documents)
            segments.append(_segment(batch, vocabulary))
            report.unchanged += len(batch)
        progress("Factorising", None)
        state, draft.documents = upkeep.build(merged(segments), settings, report), report.unchanged
        draft.commit(state, vocabulary.new_stems, vocabulary.finish(), new_vocabulary=True)
        report.method, report.residual = settings.method, state.residual
    return report


def _silent(stage: str, share: float | None) -> None:
    pass


@contextmanager
def _drafting(store: Store) -> Iterator[tuple[Draft, Report]]:
    started, report = time.perf_counter(), Report()
    with store.writing() as manifest:
        yield Draft(store, manifest), report
    report.seconds = time.perf_counter() - started


def _segment(records: Sequence[Record], vocabulary: Vocabulary) -> Segment:
    keys, spans, texts = zip(*_columns(records), strict=True)
    return make_segment(vocabulary.count(texts), np.array(keys), np.array(spans))


def _columns(records: Sequence[Record]) -> Iterator[tuple[int, tuple[int, int], str]]:
    """The key, span and text of each passage."""
    for record in records:
        for span in passages(record.text) if record.split else [(0, len(record.text))]:
            yield record.key, span, record.passage(*span)
