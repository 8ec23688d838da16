"""Term numbers for the words of one write."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import sparse

from lsi.arrays import Counts, CsrArray, TermIds
from lsi.settings import Settings
from lsi.storage.catalog import Catalog
from lsi.storage.rows import WordRow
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

    def count(self, texts: Sequence[str]) -> tuple[CsrArray, TermIds]:
        """The counts of texts that arrive, as ``by_term`` gives them."""
        counts = self._tally(texts, +1)
        return by_term(counts, self._terms)

    def admit(self, words: Sequence[str], occurrences: Counts) -> TermIds:
        """The terms of words that were counted elsewhere."""
        numbers = self._counter.number(words)
        self._catch_up()
        self._changes[numbers] += occurrences
        return self._terms[numbers]

    def discount(self, texts: Sequence[str]) -> None:
        """Note texts that leave."""
        self._tally(texts, -1)

    def finish(self) -> None:
        """Count no more. The counter's memory goes to the solver."""
        self._words = self._counter.words
        del self._counter

    def changes(self) -> Iterator[WordRow]:
        """Once finished, each word with its term and the change in its occurrences."""
        rows = map(WordRow, self._words, self._terms.tolist(), self._changes.tolist())
        return (row for row in rows if row.occurrences)

    def _tally(self, texts: Sequence[str], sign: int) -> CsrArray:
        counts = self._counter.count(texts)
        self._catch_up()
        self._changes += sign * (np.ones(len(texts), counts.dtype) @ counts)
        return counts

    def _catch_up(self) -> None:
        new_words = self._counter.words[len(self._terms) :]
        self._terms = np.append(self._terms, np.array(self._number(new_words), np.int32))
        self._changes = np.pad(self._changes, (0, len(new_words)))

    def _number(self, words: list[str]) -> list[int]:
        terms = self._catalog.terms_of_words(words) if self._known else {}
        stems = {word: self._stem(word) for word in words if word not in terms}
        stored = self._catalog.terms_of_stems(list(stems.values())) if self._known else {}
        for word, stem in stems.items():
            terms[word] = (
                stored[stem] if stem in stored else self.new_stems.setdefault(stem, self.size)
            )
        return [terms[word] for word in words]


def by_term(counts: CsrArray, terms: TermIds) -> tuple[CsrArray, TermIds]:
    """A texts x words matrix, and each word's term, as a terms x texts one and each row's term."""
    distinct, rows = np.unique(terms, return_inverse=True)
    entries = counts.data, rows.astype(np.int32)[counts.indices], counts.indptr
    turned = sparse.csr_array(entries, shape=(counts.shape[0], len(distinct))).T.tocsr()
    turned.sum_duplicates()
    return turned, distinct
