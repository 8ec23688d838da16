"""The write path, from top to bottom. ``add_files`` has every stage, and the others have some.

The stages that handle text are generators, so documents stream through them a batch at a time.
"""

import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from lsi.errors import StorageError, unknown_id
from lsi.indexing import staging
from lsi.indexing.executor import Executor
from lsi.indexing.intake import as_documents, make_record, with_metadata
from lsi.indexing.vocabulary import Vocabulary
from lsi.latent import updating
from lsi.latent.carrying import with_carried
from lsi.records import Document, Progress, Report
from lsi.settings import Choices, Method, Settings
from lsi.storage.draft import Draft
from lsi.storage.manifest import Manifest
from lsi.storage.relocation import store_moves
from lsi.storage.schema import FORMAT_VERSION
from lsi.storage.state import Segment, State
from lsi.storage.store import Store
from lsi.sync.admission import Admission
from lsi.sync.changes import FileRequest, find_changes, new_sources
from lsi.sync.departures import find_departures
from lsi.sync.skips import put_old_skips_last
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

    def factorising(self, share: float) -> None:
        self.progress("Factorising", share)


def add_files(store: Store, request: FileRequest, prune: bool, options: WriteOptions) -> Report:
    with _writing(store, options) as write:
        draft, executor, report = write.draft, write.executor, write.report

        # Find the changes.
        survey = find_changes(draft, request, report)
        draft.sources = new_sources(draft, survey)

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
        put_old_skips_last(draft, survey, report)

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


def remove(store: Store, choose: Callable[[], tuple[Sequence[str], list[str]]]) -> Report:
    """``choose`` gives the ids, and any notes on them, once no other write can come between."""
    with _writing(store, WriteOptions()) as write:
        ids, notes = choose()
        write.report.notes += notes
        # A source with nothing left is forgotten, or the next bare run would bring it all back.
        write.draft.removed_from = staging.remove(write.draft, ids, write.vocabulary, write.report)
        state = _update_factors(write, [])
        _commit(write, state)
    return write.report


def update(store: Store, id_: str, changes: Mapping[str, Any]) -> Report:
    with _writing(store, WriteOptions()) as write:
        if not (stored := write.draft.find([id_]).get(id_)):
            raise unknown_id(id_)
        [record] = write.draft.records([stored.key])
        changed = with_metadata(record, changes)
        if changed.digest == record.digest:
            write.report.unchanged = 1
        else:
            write.draft.set_metadata(stored, changed)
            write.report.replaced = 1
        _commit(write, write.draft.state)
    return write.report


def rebuild(store: Store, choices: Choices, options: WriteOptions) -> Report:
    """Count and factorise the stored text afresh, under changed settings. No array is read."""
    with _as_only_writer(store, options) as (base, report):
        _rebuild(store, base, choices, options, report)
    return report


def _rebuild(
    store: Store, base: Manifest, choices: Choices, options: WriteOptions, report: Report
) -> None:
    settings = with_language(replace(base.settings, **choices))
    if "language" not in choices and base.format_version == FORMAT_VERSION:
        settings = replace(settings, stop_words=base.settings.stop_words)
    write = _begin(Draft(store, base, settings), options, report)
    changes = staging.restage(write.draft, report, write.progress)
    segments = write.executor.count(changes, write.vocabulary)
    write.vocabulary.finish()
    counts = write.executor.counts
    outcome = updating.factorize(tuple(segments), write.settings, counts, write.factorising)
    _commit(write, _reported(outcome, report))


@contextmanager
def _writing(store: Store, options: WriteOptions) -> Iterator[_Write]:
    """A write on the latest commit. An index of an older format is first counted anew."""
    with _as_only_writer(store, options) as (base, report):
        if base.format_version < FORMAT_VERSION:
            _rebuild(store, base, {}, options, report)
            report.unchanged = 0
            report.notes.append(
                f"the index was carried over from format {base.format_version} to {FORMAT_VERSION}"
            )
            base = store.manifest()
        yield _begin(Draft(store, base), options, report)


@contextmanager
def _as_only_writer(store: Store, options: WriteOptions) -> Iterator[tuple[Manifest, Report]]:
    started = time.perf_counter()
    report = Report()
    with ExitStack() as stack:
        if options.cluster is not None:
            from lsi.cluster import connection  # Dask is loaded only for a cluster.

            stack.enter_context(connection.explained(options.cluster))
        base = stack.enter_context(store.writing())
        if left := store.catalog.left_behind(base):
            report.notes.append(
                f"this index has come from {base.home}, and still reads {left[0]}: "
                "if you mean other files, `lsi remove` that, and index them"
            )
        if store.catalog.moves:
            store_moves(store.catalog, store.catalog.moves, base, store.catalog.home())
            base = store.manifest()
        yield base, report
    report.seconds = time.perf_counter() - started


def _begin(draft: Draft, options: WriteOptions, report: Report) -> _Write:
    settings = replace(draft.settings, method=options.method or draft.settings.method)
    vocabulary = Vocabulary(settings, draft.store.catalog, draft.known_terms)
    executor = _executor_for(draft, options.cluster)
    return _Write(draft, settings, executor, vocabulary, report, options.progress or _silent)


def _executor_for(draft: Draft, client: "Client | None") -> Executor:
    if client is None:
        return Executor(draft)
    from lsi.cluster.executor import ClusterExecutor

    return ClusterExecutor(draft, client)


def _update_factors(write: _Write, segments: Sequence[Segment]) -> State:
    """The state once ``segments`` have come and the draft's retired documents have left."""
    draft, report = write.draft, write.report
    write.vocabulary.finish()
    if not segments and not draft.retired:
        return draft.state
    changed = report.added + report.replaced + report.removed
    state = draft.state.with_changes(segments, draft.retired, changed + len(draft.renamed_keys))
    state = with_carried(draft.state, state)
    leaving = state.dead[len(draft.state.dead) :]
    if not changed and updating.has_room_for_renames(state):
        draft.verify_copied()
        outcome = updating.keep_vectors(state, draft.renamed_keys, leaving)
    elif updating.can_stay_pending(state):
        draft.verify_copied()
        outcome = updating.project(state, segments, leaving, write.settings)
    else:
        draft.verify_all()
        outcome = updating.update(state, write.settings, write.executor.counts, write.factorising)
    return _reported(outcome, report)


def _commit(write: _Write, state: State) -> None:
    draft, settings, report = write.draft, write.settings, write.report
    vocabulary = write.vocabulary
    if state is not draft.state or draft.changes_rows:
        draft.commit(state, vocabulary.change())
    if draft.deletes:
        _erase_traces(draft.store, report)
    if vocabulary.new_stems and settings.stemmer_release != stemmer_release(settings):
        report.notes.append(
            f"this index was stemmed by {settings.stemmer_release}. Its words keep those "
            f"stems, but new ones get {stemmer_release(settings)}'s: `lsi rebuild` unites them"
        )
    report.method = settings.method
    report.residual = state.residual
    report.pending = state.pending


def _erase_traces(store: Store, report: Report) -> None:
    """The commit has landed, so a failure here is not the write's."""
    try:
        store.erase()
    except StorageError as error:
        report.notes.append(f"traces of what was removed may stay until the next removal: {error}")


def _reported(outcome: updating.Outcome, report: Report) -> State:
    report.steps += outcome.steps
    report.terms_added += outcome.terms_added
    return outcome.state


def _silent(stage: str, share: float | None) -> None:
    pass
