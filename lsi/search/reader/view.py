"""One commit, with everything that searches derive from it and keep."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lsi.arrays import Columns, Counts, Keys, Mask, TermIds, Vectors, Weights
from lsi.forking import cached_property
from lsi.search.reader.lexicon import Lexicon
from lsi.search.reader.metadata import Metadata
from lsi.search.reader.origins import Origins
from lsi.search.reader.postings import Postings
from lsi.search.reader.texts import TextReader
from lsi.search.reader.values.field import Field
from lsi.storage.rows import WordRow
from lsi.storage.snapshot import Snapshot
from lsi.text.folding import normalize
from lsi.text.weighting import local_weights


class Documents(NamedTuple):
    """A document's passages are consecutive columns."""

    starts: Columns  # Each document's first column.
    numbers: Columns  # Each column's document.

    def first_columns(self, columns: Columns) -> Columns:
        """Of the documents that these belong to."""
        return self.starts[self.numbers[columns]]


class View:
    """Use it only within ``Store.read``. Threads share it, and may race to fill its caches."""

    def __init__(self, snapshot: Snapshot) -> None:
        self.snapshot = snapshot
        self.catalog = snapshot.catalog
        self.state = snapshot.state
        self.settings = snapshot.manifest.settings
        self.lexicon = Lexicon(self.catalog, self.settings)
        self.origins = Origins(self.catalog)
        self.postings = Postings(self.state)
        self.texts = TextReader(self.state, self.catalog, self.lexicon)

    @cached_property
    def metadata(self) -> Metadata:
        return Metadata(self.catalog.metadata())

    @cached_property
    def documents(self) -> Documents:
        keys = self.state.keys
        is_first = np.ones(len(keys), bool)
        is_first[1:] = keys[1:] != keys[:-1]
        return Documents(np.flatnonzero(is_first), np.cumsum(is_first) - 1)

    @property
    def is_split(self) -> bool:
        """Whether any document has several passages."""
        return len(self.documents.starts) < self.state.columns

    @cached_property
    def most_passages(self) -> int:
        """Of any one document."""
        return int(np.diff(self.documents.starts, append=self.state.columns).max(initial=0))

    @property
    def has_word_order(self) -> bool:
        return all(segment.order is not None for segment in self.state.segments)

    @cached_property
    def lengths(self) -> Weights:
        """How many words each column counts."""
        lengths = [segment.lengths for segment in self.state.segments]
        return np.concatenate([[], *lengths], dtype=np.float32)

    def field(self, name: str) -> Field | None:
        """A field of the metadata, or else one of ``file.*``."""
        return self.metadata.field(name) or self.origins.field(name)

    def words_beginning(self, prefix: str) -> list[WordRow]:
        """The indexed words that begin so, commonest first."""
        return self.catalog.words_beginning(normalize(prefix))

    def documents_of(self, columns: Columns) -> Mask:
        """Which columns belong to the same documents as these."""
        found = np.zeros(len(self.documents.starts), bool)
        found[self.documents.numbers[columns]] = True
        return found[self.documents.numbers] if self.is_split else found

    def mask(self, keys: Keys | Sequence[int]) -> Mask:
        """Which columns belong to these documents."""
        return np.isin(self.state.keys, np.asarray(keys, np.int64))

    def term_vectors(self, terms: TermIds, counts: Counts | Weights) -> Vectors:
        """Each term's part of ``U^H q``, which is zero if the space does not hold the term."""
        space = self.state.space
        rows = space.rows_of(terms)
        if not len(space.weights):
            return np.zeros((len(terms), len(space.s)), np.float32)
        q = local_weights(counts, self.settings.weighting)
        q *= space.weights[rows] * (space.visible[rows] & (rows >= 0))
        vectors: Vectors = q[:, None] * space.u[rows]
        return vectors
