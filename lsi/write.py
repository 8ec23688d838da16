"""The write path, from top to bottom. ``add_files`` has every stage, and the others have some.

The stages that handle text are generators, so documents stream through them a batch at a time.
"""

import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from lsi.indexing import staging
from lsi.indexing.executor import Executor
from lsi.indexing.intake import as_documents, make_record
from lsi.indexing.vocabulary import Vocabulary
from lsi.latent import updating
from lsi.records import Document, Progress, Report
from lsi.settings import Choices, Method, Settings
from lsi.storage.draft import Draft
from lsi.storage.state import Segment, State
from lsi.storage.store import Store
from lsi.sync.admission import Admission
from lsi.sync.changes import FileRequest, find_changes
from lsi.sync.departures import find_departures
from lsi.text.languages import stemmer_release, with_language

if TYPE_CHECKING:
    from distributed import Client


@dataclass(frozen=True)
class WriteOptions:
    """How one write is done. ``method`` overrules the index's own update scheme."""

    method: Method | None = None
    progress: Progress | None = None
    cluster: "Client | None" = None


@dataclass(frozen=True)
class _Write:
    """What the stages of one write share."""

    draft: Draft
    settings: Settings
    executor: Executor
    vocabulary: Vocabulary
    report: Report
    progress: Progress


def add_files(store: Store, request: FileRequest, prune: bool, options: WriteOptions) -> Report:
    with _writing(store, options) as write:
        draft, executor, report = write.draft, write.executor, write.report

        # Find the changes.
        survey = find_changes(draft, request, report)

        # Read them, settle whose id is whose, store the text, and count it.
        contents = executor.read(survey.changed)
        admission = Admission(draft, survey, report, request.strict)
        records = admission.records(contents, write.progress)
        changes = staging.stage(draft, executor.batches(records), report)
        segments = executor.count(changes, write.vocabulary)

        # Remove what has left the sources, or only take note of it.
        departures = find_departures(draft, survey, admission.outcome, prune)
        staging.remove(draft, departures.pruned, write.vocabulary, report)
        report.gone = departures.kept
        draft.files.update(departures.file_rows)
        admission.conclude()

        state = _update_factors(write, segments)
        _commit(write, state)
    return report


def add(
    store: Store,
    documents: Iterable[Document | Mapping[str, Any]],
    split: bool,
    options: WriteOptions,
) -> Report:
    with _writing(store, options) as write:
        records = (make_record(document, split=split) for document in as_documents(documents))
        changes = staging.stage(write.draft, write.executor.batches(records), write.report)
        segments = write.executor.count(changes, write.vocabulary)
        state = _update_factors(write, segments)
        _commit(write, state)
    return write.report


def remove(store: Store, ids: Sequence[str]) -> Report:
    with _writing(store, WriteOptions()) as write:
        staging.remove(write.draft, ids, write.vocabulary, write.report)
        state = _update_factors(write, [])
        _commit(write, state)
    return write.report


def rebuild(store: Store, choices: Choices, options: WriteOptions) -> Report:
    """Count and factorise the stored text afresh, under changed settings. No array is read."""
    with _writing(store, options, lambda old: _changed(old, choices)) as write:
        changes = staging.restage(write.draft, write.report, write.progress)
        segments = write.executor.count(changes, write.vocabulary)
        write.vocabulary.finish()
        write.progress("Factorising", None)
        outcome = updating.factorize(tuple(segments), write.settings, write.executor.counts)
        _commit(write, _reported(outcome, write.report))
    return write.report


@contextmanager
def _writing(
    store: Store, options: WriteOptions, resettle: Callable[[Settings], Settings] | None = None
) -> Iterator[_Write]:
    """Be the only writer. With ``resettle``, start from nothing under the settings it gives."""
    started = time.perf_counter()
    report = Report()
    with _executor_for(options.cluster) as make_executor, store.writing() as base:
        draft = Draft(store, base, resettle and resettle(base.settings))
        settings = replace(draft.settings, method=options.method or draft.settings.method)
        vocabulary = Vocabulary(settings, store.catalog, draft.known_terms)
        progress = options.progress or _silent
        yield _Write(draft, settings, make_executor(draft), vocabulary, report, progress)
    report.seconds = time.perf_counter() - started


@contextmanager
def _executor_for(client: "Client | None") -> Iterator[Callable[[Draft], Executor]]:
    """Dask is loaded only for a cluster."""
    if client is None:
        yield lambda draft: Executor()
        return
    from lsi.cluster import connection
    from lsi.cluster.executor import ClusterExecutor

    with connection.explained(client):
        yield lambda draft: ClusterExecutor(draft, client)


def _update_factors(write: _Write, segments: Sequence[Segment]) -> State:
    """The state once ``segments`` have come and the draft's retired documents have left."""
    draft, report = write.draft, write.report
    write.vocabulary.finish()
    if not segments and not draft.retired:
        return draft.state
    write.progress("Factorising", None)
    changed = report.added + report.replaced + report.removed
    state = draft.state.with_changes(segments, draft.retired, changed)
    if updating.can_wait(state, draft.documents):
        draft.verify(mergeable_only=True)
        outcome = updating.project(state, segments, write.settings)
    else:
        draft.verify()
        outcome = updating.update(state, write.settings, write.executor.counts)
    return _reported(outcome, report)


def _commit(write: _Write, state: State) -> None:
    draft, settings, report = write.draft, write.settings, write.report
    vocabulary = write.vocabulary
    if state is not draft.state or draft.files or draft.sources:
        draft.commit(state, vocabulary.new_stems, vocabulary.changes())
    if vocabulary.new_stems and settings.stemmer_release != stemmer_release(settings):
        report.notes.append(
            f"this index was stemmed by {settings.stemmer_release}. Its words keep those "
            f"stems, but new ones get {stemmer_release(settings)}'s: `lsi rebuild` unites them"
        )
    report.method = settings.method
    report.residual = state.residual
    report.pending = state.pending


def _reported(outcome: updating.Outcome, report: Report) -> State:
    report.steps = outcome.steps
    report.terms_added = outcome.terms_added
    return outcome.state


def _changed(old: Settings, choices: Choices) -> Settings:
    """An index keeps its stop words unless its language is named again."""
    new = with_language(replace(old, **choices))
    return new if "language" in choices else replace(new, stop_words=old.stop_words)


def _silent(stage: str, share: float | None) -> None:
    pass
