"""One write, from the documents that come and go to the commit."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from lsi.indexing import upkeep
from lsi.indexing.intake import batches
from lsi.indexing.site import Change, Site, discount
from lsi.indexing.vocabulary import Vocabulary
from lsi.records import Progress, Report
from lsi.settings import Choices, Method
from lsi.storage.draft import Draft
from lsi.storage.rows import Record, Stored
from lsi.storage.state import Segment
from lsi.storage.store import Store
from lsi.text.languages import stemmer_release, with_language

Place = Callable[[Draft], Site]


class Writer:
    """Collects additions and removals. ``writing`` makes one and commits it."""

    def __init__(self, site: Site, report: Report, progress: Progress) -> None:
        self.site, self.draft, self.report, self.progress = site, site.draft, report, progress
        self.catalog = self.draft.store.catalog
        self.vocabulary = Vocabulary(self.draft.settings, self.catalog, self.draft.base.next_term)
        self.arrivals: list[Segment] = []

    def add(self, records: Iterable[Record]) -> None:
        """Of records with one id, the last counts."""
        self.arrivals += self.site.count(self._staged(records), self.vocabulary)

    def _staged(self, records: Iterable[Record]) -> Iterator[Change]:
        written: dict[str, Stored] = {}
        for batch in self.site.batches(records):
            stored = self.find([record.id for record in batch])
            arriving, tickets, leaving = [], [], []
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
                tickets.append(record.key)
                written[record.id] = Stored(key, record.digest, record.source)
            self.draft.stage(arriving)
            yield Change(arriving, tickets, self.draft.retire(leaving))

    def remove(self, ids: Sequence[str]) -> None:
        stored = self.find(ids)
        keys = [found.key for found in stored.values()]
        for start in range(0, len(keys), 10_000):
            discount(self.draft.retire(keys[start : start + 10_000]), self.vocabulary)
        self.report.removed += len(stored)
        self.report.unknown += [id_ for id_ in dict.fromkeys(ids) if id_ not in stored]

    def find(self, ids: Sequence[str]) -> dict[str, Stored]:
        """Those of ``ids`` that the index held before this write."""
        base = self.draft.base
        return self.catalog.find(ids, base.last_key) if base.documents else {}

    def ids_from(self, source: str) -> list[str]:
        """The documents that the index held from a file before this write."""
        return self.catalog.ids_from(source, self.draft.base.last_key)


@contextmanager
def writing(
    store: Store,
    method: Method | None = None,
    progress: Progress | None = None,
    place: Place = Site,
) -> Iterator[Writer]:
    """A writer whose work, if it changed anything, is committed when the block ends."""
    with _drafting(store) as (draft, report):
        site = place(draft)
        settings = replace(draft.settings, method=method or draft.settings.method)
        with store.reading() as snapshot:
            state = snapshot.state
        writer = Writer(site, report, progress or _silent)
        yield writer
        words = writer.vocabulary.finish()
        if writer.arrivals or draft.retired:
            writer.progress("Factorising", None)
            state = upkeep.absorb(state, tuple(writer.arrivals), site, settings, report)
        if state is not snapshot.state or draft.files or draft.sources:
            draft.commit(state, writer.vocabulary.new_stems, words)
        if writer.vocabulary.new_stems and settings.stemmer_release != stemmer_release(settings):
            report.notes.append(
                f"this index was stemmed by {settings.stemmer_release}. Its words keep those "
                f"stems, but new ones get {stemmer_release(settings)}'s: `lsi rebuild` unites them"
            )
        report.method, report.residual = settings.method, state.residual
        report.pending = state.pending


def rebuild(store: Store, choices: Choices, progress: Progress | None, place: Place) -> Report:
    """Count and factorise the stored text afresh, under changed settings. No array is read."""
    progress = progress or _silent
    with _drafting(store) as (draft, report):
        site = place(draft)
        settings = replace(draft.settings, **choices)
        fresh = with_language(settings)
        if "language" not in choices:
            fresh = replace(fresh, stop_words=settings.stop_words)
        settings = draft.settings = fresh

        def changes() -> Iterator[Change]:
            for batch in batches(store.catalog.all_records(draft.last_key)):
                progress("Counting", report.unchanged / max(draft.documents, 1))
                report.unchanged += len(batch)
                yield Change(batch)

        vocabulary = Vocabulary(settings, store.catalog, known=0)
        segments = tuple(site.count(changes(), vocabulary))
        words = vocabulary.finish()
        progress("Factorising", None)
        state, draft.documents = upkeep.build(segments, site, settings, report), report.unchanged
        draft.commit(state, vocabulary.new_stems, words, new_vocabulary=True)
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
