"""The next commit, while it is being put together."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from lsi.settings import Settings
from lsi.storage import format1
from lsi.storage.directory import ArrayFile
from lsi.storage.manifest import Manifest
from lsi.storage.moves import Moves
from lsi.storage.rows import FileRow, Record, SourceRow, Stored, VocabularyChange
from lsi.storage.schema import FORMAT_VERSION
from lsi.storage.segments import is_mergeable
from lsi.storage.state import Segment, State
from lsi.storage.store import Store, explained

# Records are held back until they reach this many characters, so a small write is one transaction.
_HELD_TEXT = 1 << 22


class Draft:
    """Valid inside ``Store.writing``. Readers see none of it until ``commit``.

    Given new ``settings``, it keeps the documents, but starts with no vocabulary and no arrays.
    """

    def __init__(self, store: Store, base: Manifest, settings: Settings | None = None) -> None:
        self.store = store
        self.base = base
        self.settings = settings or base.settings
        self._afresh = settings is not None
        self.known_terms = 0 if self._afresh else base.next_term
        self.state = State() if self._afresh else store.state()  # As it is before this write.
        self.last_key = base.last_key
        self.documents = base.documents
        self.retired: list[int] = []
        self.moves = Moves({})  # Files with a new path. The draft answers as if it were stored.
        self.moved_ids: set[str] = set()  # Those that follow from it.
        self.only_renamed: set[str] = set()  # Those files that are read again for their names.
        self.renamed_keys: dict[int, int] = {}  # The old key of each such document, by its new one.
        self._rehomed: dict[int, str] = {}  # Unchanged documents that now come from another file.
        self._new_metadata: list[Record] = []
        self.files: dict[str, FileRow | None] = {}  # None forgets a file.
        self.sources: list[SourceRow] = []
        self._outdated: set[str] = set()  # Files that have lost a document.
        self.removed_from: set[str] = set()  # Those of them that the user has removed one from.
        self._held: list[Record] = []
        self._held_text = 0
        self._written_early: dict[Segment, ArrayFile] = {}

    def find(self, ids: Sequence[str]) -> dict[str, Stored]:
        """Those of ``ids`` that the index held before this write."""
        if not self.base.documents:
            return {}
        return self.moves.find(ids, partial(self.store.catalog.find, last_key=self.base.last_key))

    def ids_from(self, source: str) -> list[str]:
        """The documents that the index held from a file before this write."""
        stored_ids_from = partial(self.store.catalog.ids_from, last_key=self.base.last_key)
        return self.moves.ids_from(source, stored_ids_from)

    def all_records(self) -> Iterator[Record]:
        """Every stored document, as the commit will hold it."""
        records = self.store.catalog.all_records(self.base.last_key)
        return map(format1.upgraded, records) if self.is_migration else records

    @property
    def is_migration(self) -> bool:
        return self.base.format_version < FORMAT_VERSION

    @property
    def changes_rows(self) -> bool:
        """Whether there is anything to commit even if no array changes."""
        return bool(self.files or self.sources or self.moves or self._rehomed or self._new_metadata)

    @property
    def deletes(self) -> bool:
        """Whether the commit takes anything of a document out of the catalog."""
        return bool(self.retired or self._new_metadata)

    def next_key(self) -> int:
        self.last_key += 1
        return self.last_key

    def stage(self, records: Sequence[Record]) -> None:
        self.documents += len(records)
        self._held += records
        self._held_text += sum(len(record.text) for record in records)
        if self._held_text > _HELD_TEXT:
            self._flush()

    def rehome(self, document: Stored, source: str) -> None:
        """Note that an unchanged document now comes from the file ``source``, if from any."""
        if source and source != document.source:
            self._rehomed[document.key] = source
            self._outdated.add(document.source)

    def set_metadata(self, document: Stored, record: Record) -> None:
        """Let a stored document become ``record``, which differs from it in nothing else."""
        self._new_metadata.append(record.with_key(document.key))
        self.rehome(document, record.source)
        if not record.source:
            self._rehomed[document.key] = ""
            self._outdated.add(document.source)

    def records(self, keys: Sequence[int]) -> list[Record]:
        """Whether they are committed or only staged."""
        if any(key > self.base.last_key for key in keys):
            self._flush()
        return list(map(self.moves.record, self.store.catalog.records(keys)))

    def retire(self, records: Sequence[Record]) -> None:
        """Mark these documents for deletion."""
        self.documents -= len(records)
        self.retired += [record.key for record in records]
        self._outdated.update(record.source for record in records)

    def forget_files_of(self, records: Sequence[Record]) -> None:
        """A removed file's name is among its words. Flags that it remembers are worth more."""
        whole = [record.source for record in records if record.id == record.source]
        files = self.store.catalog.files(whole)
        self.files.update((file.path, None) for file in files if not file.options)

    def verify_all(self) -> None:
        """Check the array files, before an update builds on them."""
        self.store.arrays.verify(self.base.files)

    def verify_copied(self) -> None:
        """Check the files that even a small write copies: those that merge, or lose a document."""
        segments = zip(self.state.segments, self.base.segments, strict=True)
        copied = [
            file
            for segment, file in segments
            if is_mergeable(segment) or (self.retired and np.isin(segment.keys, self.retired).any())
        ]
        self.store.arrays.verify([*copied, *self.base.vectors[1:]])

    def write_early(self, segment: Segment) -> Segment:
        """Write a segment ahead of the commit, and return one that is mapped instead of held."""
        arrays = self.store.arrays
        with explained(self.store.folder):
            file = arrays.write(segment, self.base)
            mapped = arrays.read(Segment, file)
        self._written_early[mapped] = file
        return mapped

    def commit(self, state: State, vocabulary: VocabularyChange) -> None:
        """Arrays become durable first. One transaction then switches everything over to them."""
        self.store.check_in_place()
        with explained(self.store.folder):
            saved = self.store.arrays.save(state, self.base, self._written_early)
        edits_rows = self._afresh or self._new_metadata or self._rehomed or self.moves
        manifest = replace(
            saved,
            settings=self.settings,
            generation=self.base.generation + 1,
            documents=self.documents,
            last_key=self.last_key,
            next_term=self.known_terms + len(vocabulary.stems),
            format_version=FORMAT_VERSION,
            last_edit=self.base.generation + 1 if edits_rows else self.base.last_edit,
            home=self.store.catalog.home(),
        )
        catalog = self.store.catalog
        with catalog.transaction(write=True):
            if self.is_migration:
                catalog.migrate()
            if self.moves:
                catalog.move_paths(self.moves)
            self._flush()
            catalog.delete(self.retired)
            catalog.set_metadata(self._new_metadata)
            catalog.move_documents(self._rehomed)
            catalog.set_sources(self.sources)
            if left := {*self.removed_from, *self.moves.new_paths}:
                catalog.forget_emptied_sources(left)
            catalog.set_files(self._outdated, self.files)
            if self._afresh:
                catalog.clear_vocabulary()
            catalog.update_vocabulary(vocabulary, is_pending=state.pending > 0)
            catalog.set_manifest(manifest.encode())

    def _flush(self) -> None:
        self.store.check_in_place()
        self.store.catalog.insert(self._held)
        self._held = []
        self._held_text = 0
