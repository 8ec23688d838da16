"""The next commit, while it is being put together."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from lsi.storage.bundles import Bundle
from lsi.storage.manifest import Manifest
from lsi.storage.rows import FileRow, Record
from lsi.storage.state import Segment, State
from lsi.storage.store import Store, explained

# Records are held back until they reach this many characters, so a small write is one transaction.
_HELD_TEXT = 1 << 22


class Draft:
    """Valid inside ``Store.writing``. Readers see none of it until ``commit``."""

    def __init__(self, store: Store, base: Manifest) -> None:
        self.store, self.base = store, base
        self.settings, self.last_key, self.documents = base.settings, base.last_key, base.documents
        self.retired: list[int] = []
        self.sources: dict[int, str] = {}  # Unchanged documents that now come from another file.
        self.files: dict[str, FileRow | None] = {}  # None forgets a file.
        self.outdated: set[str] = set()  # Files that have lost a document.
        self._held: list[Record] = []
        self._held_text = 0
        self._early: dict[Segment, Bundle] = {}

    def next_key(self) -> int:
        self.last_key += 1
        return self.last_key

    def stage(self, records: Sequence[Record]) -> None:
        self.documents += len(records)
        self._held += records
        self._held_text += sum(len(record.text) for record in records)
        if self._held_text > _HELD_TEXT:
            self._flush()

    def retire(self, keys: Sequence[int]) -> list[Record]:
        """Mark these documents for deletion, and return them."""
        if any(key > self.base.last_key for key in keys):
            self._flush()
        self.documents -= len(keys)
        self.retired += keys
        records = self.store.catalog.records(keys)
        self.outdated.update(record.source for record in records)
        return records

    def set_aside(self, segment: Segment) -> Segment:
        """Write a segment ahead of the commit, and return one that is mapped instead of held."""
        parts = self.store.parts
        with explained(self.store.folder):
            bundle = parts.write(segment, self.base)
            mapped = Segment(**parts.shelf.read(bundle))
        self._early[mapped] = bundle
        return mapped

    def commit(
        self,
        state: State,
        stems: Mapping[str, int],
        words: Iterable[tuple[str, int, int]],
        *,
        new_vocabulary: bool = False,
    ) -> None:
        """Arrays become durable first. One transaction then switches everything over to them."""
        self.store.check_in_place()
        with explained(self.store.folder):
            saved = self.store.parts.save(state, self.base, self._early)
        manifest = replace(
            self.base,
            settings=self.settings,
            generation=self.base.generation + 1,
            documents=self.documents,
            last_key=self.last_key,
            next_term=(0 if new_vocabulary else self.base.next_term) + len(stems),
            **saved,
        )
        catalog, changes = self.store.catalog, list(words)
        with catalog.transaction(write=True):
            self._flush()
            catalog.delete(self.retired)
            catalog.set_sources(self.sources)
            catalog.set_files(self.outdated, self.files)
            if new_vocabulary:
                catalog.clear_vocabulary()
            catalog.extend_vocabulary(stems, changes)
            catalog.set_manifest(manifest.encode())

    def _flush(self) -> None:
        self.store.check_in_place()
        self.store.catalog.insert(self._held)
        self._held, self._held_text = [], 0
