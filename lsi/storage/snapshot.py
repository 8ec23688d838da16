"""Reading one commit while later ones land.

Array files never change, so they need no lock. The catalog holds only the latest commit, and keeps
no old rows for readers. So each read of it is followed by a look at the manifest. If that has moved
on, the rows count only if no commit since can have changed them.
"""

from collections.abc import Hashable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import TypeVar

from lsi.storage.catalog import Catalog
from lsi.storage.manifest import Manifest
from lsi.storage.rows import FileRow, Record, WordRow
from lsi.storage.schema import FORMAT_VERSION
from lsi.storage.state import State

T = TypeVar("T")


class OutdatedError(Exception):
    """A later commit may have changed what was asked for. ``Store.read`` then starts again."""


class SnapshotCatalog:
    """Each method gives what one commit held, or raises ``OutdatedError``."""

    def __init__(self, catalog: Catalog, encoded_manifest: bytes) -> None:
        self.encoded_manifest = encoded_manifest
        self.manifest = Manifest.decode(encoded_manifest)
        self._catalog = catalog
        self._replacements = catalog.replacements
        self._files: dict[str, FileRow] = {}

    def together(self) -> AbstractContextManager[None]:
        """Let a few quick reads share one lock on the file, and one look at the manifest."""
        return self._catalog.transaction()

    def records(self, keys: Sequence[int]) -> list[Record]:
        """In the order of ``keys``."""
        try:
            records = self._catalog.records(keys)
        except KeyError:
            self._require_latest()
            raise
        self._later_manifest()
        return records

    def ids(self, keys: Sequence[int]) -> dict[int, str]:
        ids = self._catalog.ids(keys)
        if self._later_manifest() and len(ids) < len(set(keys)):
            raise OutdatedError
        return ids

    def keys(self, ids: Sequence[str]) -> dict[str, int]:
        """Of those of ``ids`` that the commit holds."""
        found = self._catalog.find(ids, self.manifest.last_key)
        if len(found) < len(set(ids)):
            self._require_no_removal()
        else:
            self._later_manifest()
        return {id_: stored.key for id_, stored in found.items()}

    def all_ids(self) -> list[tuple[int, str]]:
        """Each key and its id, oldest first."""
        ids = self._catalog.all_ids(self.manifest.last_key)
        if self._later_manifest() and len(ids) < self.manifest.documents:
            raise OutdatedError
        return ids

    def metadata(self) -> list[tuple[int, str, Hashable]]:
        rows = self._catalog.metadata(self.manifest.last_key)
        self._require_no_removal()
        return rows

    def origins(self) -> list[tuple[int, str]]:
        rows = self._catalog.origins(self.manifest.last_key)
        self._require_no_removal()
        return rows

    def files(self, paths: Sequence[str]) -> list[FileRow]:
        rows = self._catalog.files(paths)
        self._require_no_removal()
        return rows

    def files_of(self, records: Sequence[Record]) -> list[FileRow]:
        """The files that these came from, as they were when they last gave these same records."""
        from_files = [record for record in records if record.source]
        paths = {record.source for record in from_files}
        if new := [path for path in paths if path not in self._files]:
            found = self._catalog.files(new)
            if self._later_manifest():  # The rows hold for these records, but maybe not for others.
                self.ids([record.key for record in from_files])
                return found + [self._files[path] for path in paths.difference(new)]
            self._files.update((file.path, file) for file in found)
        return [self._files[path] for path in paths if path in self._files]

    def words_covering(self, key: int, terms: Sequence[int]) -> list[WordRow]:
        """Words of ``terms``, among which are all that one document has. Others may be newer."""
        rows = self._catalog.words_of_terms(terms)
        self._require_present([key])
        return rows

    # Nearly every commit changes how often words occur, so the rest need theirs to be the latest.
    # A search looks up its words before it scores, which leaves a commit little time to land.

    def terms_of_words(self, words: Sequence[str]) -> dict[str, int]:
        return self._if_latest(self._catalog.terms_of_words(words))

    def words_of_terms(self, terms: Sequence[int]) -> list[WordRow]:
        return self._if_latest(self._catalog.words_of_terms(terms))

    def words_alike(self, word: str) -> list[WordRow]:
        return self._if_latest(self._catalog.words_alike(word))

    def stems_alike(self, stem: str) -> dict[str, int]:
        return self._if_latest(self._catalog.stems_alike(stem))

    def words_beginning(self, prefix: str) -> list[WordRow]:
        return self._if_latest(self._catalog.words_beginning(prefix))

    def words_by_use(self) -> list[str]:
        return self._if_latest(self._catalog.words_by_use())

    def _if_latest(self, found: T) -> T:
        self._require_latest()
        return found

    def _require_latest(self) -> None:
        if self._catalog.manifest() != self.encoded_manifest:
            raise OutdatedError

    def _require_present(self, keys: Sequence[int]) -> None:
        if self._later_manifest():
            self.ids(keys)

    def _require_no_removal(self) -> None:
        if later := self._later_manifest():
            arrivals = later.last_key - self.manifest.last_key
            if later.documents != self.manifest.documents + arrivals:
                raise OutdatedError

    def _later_manifest(self) -> Manifest | None:
        """The latest, if it is not this commit's. Outdated unless documents only came and went."""
        if (encoded := self._catalog.manifest()) == self.encoded_manifest:
            return None
        own, later = self.manifest, Manifest.decode(encoded)
        is_same_index = self._catalog.replacements == self._replacements
        notes_edits = own.format_version == FORMAT_VERSION
        is_unedited = later.last_edit <= own.generation < later.generation
        if not (is_same_index and notes_edits and is_unedited):
            raise OutdatedError
        return later


@dataclass(frozen=True, eq=False)
class Snapshot:
    """One commit."""

    state: State
    catalog: SnapshotCatalog

    @property
    def manifest(self) -> Manifest:
        return self.catalog.manifest
