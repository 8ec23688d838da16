"""Term numbers for the words of one write."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from lsi.settings import Settings
from lsi.storage.catalog import Catalog
from lsi.text.counting import WordCounter
from lsi.text.stemming import make_stemmer


class Vocabulary:
    """Counts texts by term, and collects what the catalog must learn of their words.

    A word that the catalog knows keeps its term without being stemmed again, so a new release of
    the stemmer cannot split it from its earlier occurrences. With ``known`` zero, the catalog's
    vocabulary is disregarded.
    """

    def __init__(self, settings: Settings, catalog: Catalog, known: int) -> None:
        self.new_stems: dict[str, int] = {}
        self._catalog, self._known = catalog, known
        self._stem = make_stemmer(settings)
        self._counter = WordCounter(settings.stop_words)
        self._terms = np.zeros(0, np.int32)  # Of the counter's words,
        self._changes = np.zeros(0, np.int64)  # and their net change in occurrences.

    @property
    def size(self) -> int:
        return self._known + len(self.new_stems)

    def count(self, texts: Sequence[str]) -> Any:
        """A terms x texts CSR matrix for texts that arrive."""
        counts = self._tally(texts, +1)
        by_term = sparse.csr_array(
            (counts.data, self._terms[counts.indices], counts.indptr), shape=(len(texts), self.size)
        ).T.tocsr()
        by_term.sum_duplicates()
        return by_term

    def discount(self, texts: Sequence[str]) -> None:
        """Note texts that leave."""
        self._tally(texts, -1)

    def finish(self) -> list[tuple[str, int, int]]:
        """Each word with its term and its change. The counter's memory goes to the solver."""
        rows = zip(self._counter.words, self._terms.tolist(), self._changes.tolist(), strict=True)
        del self._counter
        return [row for row in rows if row[2]]

    def _tally(self, texts: Sequence[str], sign: int) -> Any:
        counts = self._counter.count(texts)
        new_words = self._counter.words[len(self._terms) :]
        self._terms = np.append(self._terms, np.array(self._number(new_words), np.int32))
        self._changes = np.pad(self._changes, (0, len(new_words)))
        self._changes += sign * (np.ones(len(texts), counts.dtype) @ counts)
        return counts

    def _number(self, words: list[str]) -> list[int]:
        terms = self._catalog.terms_of_words(words) if self._known else {}
        stems = {word: self._stem(word) for word in words if word not in terms}
        stored = self._catalog.terms_of_stems(list(stems.values())) if self._known else {}
        for word, stem in stems.items():
            terms[word] = (
                stored[stem] if stem in stored else self.new_stems.setdefault(stem, self.size)
            )
        return [terms[word] for word in words]
