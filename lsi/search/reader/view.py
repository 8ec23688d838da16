"""One commit, with everything that searches derive from it and keep."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from lsi.arrays import Columns, Keys, Mask, Vectors
from lsi.search.reader.lexicon import Lexicon
from lsi.search.reader.metadata import Metadata
from lsi.search.reader.postings import Postings
from lsi.storage.catalog import Catalog
from lsi.storage.store import Snapshot
from lsi.text.weighting import local_weights


class View:
    """Use it only inside the ``Store.reading`` block that gave its snapshot."""

    def __init__(self, snapshot: Snapshot, catalog: Catalog) -> None:
        self.snapshot = snapshot
        self.catalog = catalog
        self.state = snapshot.state
        self.settings = snapshot.manifest.settings
        self.last_key = snapshot.manifest.last_key
        self.lexicon = Lexicon(catalog, self.settings)
        self.postings = Postings(self.state)

    @cached_property
    def metadata(self) -> Metadata:
        return Metadata(self.catalog.metadata(self.last_key))

    def passages(self, columns: Columns) -> list[str]:
        """The text that each column counts."""
        records = self.catalog.records(self.state.keys[columns].tolist())
        spans = map(self.state.span, columns.tolist())
        return [record.passage(*span) for record, span in zip(records, spans, strict=True)]

    def mask(self, keys: Keys | Sequence[int]) -> Mask:
        """Which columns belong to these documents."""
        return np.isin(self.state.keys, np.asarray(keys, np.int64))

    def term_vectors(self, counts: Mapping[int, int]) -> Vectors:
        """Each term's part of ``U^H q``, which is zero if the space does not hold the term."""
        space = self.state.space
        rows = space.rows_of(np.fromiter(counts, np.int32))
        held = np.flatnonzero(rows >= 0)
        q = local_weights(np.fromiter(counts.values(), np.intp)[held], self.settings.weighting)
        q *= space.weights[rows[held]] * space.visible[rows[held]]
        vectors = np.zeros((len(rows), len(space.s)), np.float32)
        vectors[held] = q[:, None] * space.u[rows[held]]
        return vectors
