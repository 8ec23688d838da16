"""One commit, with everything that searches derive from it and keep."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lsi.search.bm25 import Bm25
from lsi.search.cosine import Cosine
from lsi.search.lexicon import Lexicon
from lsi.search.metadata import Metadata
from lsi.storage.catalog import Catalog
from lsi.storage.store import Snapshot


class View:
    """Use it only inside the ``Store.reading`` block that gave its snapshot."""

    def __init__(self, snapshot: Snapshot, catalog: Catalog) -> None:
        self.snapshot, self.catalog = snapshot, catalog
        self.state, self.settings = snapshot.state, snapshot.manifest.settings
        self.last_key = snapshot.manifest.last_key
        self.lexicon, self.bm25 = Lexicon(catalog, self.settings), Bm25(self.state)

    @cached_property
    def cosine(self) -> Cosine:
        return Cosine(self.state)

    @cached_property
    def metadata(self) -> Metadata:
        return Metadata(self.catalog.metadata(self.last_key))

    def passages(self, columns: NDArray[Any]) -> list[str]:
        """The text that each column counts."""
        records = self.catalog.records(self.state.keys[columns].tolist())
        spans = map(self.state.span, columns.tolist())
        return [record.passage(*span) for record, span in zip(records, spans, strict=True)]

    def mask(self, keys: Any) -> NDArray[np.bool_]:
        """Which columns belong to these documents."""
        return np.isin(self.state.keys, np.asarray(keys, np.int64))
