"""Term numbers for the words of one write."""

from collections.abc import Sequence
from itertools import compress
from operator import itemgetter

import numpy as np

from lsi.arrays import Counts, Spellings, TermIds
from lsi.settings import Settings
from lsi.storage.catalog import Catalog
from lsi.storage.rows import VocabularyChange, if_other
from lsi.storage.word_order import NO_TERM
from lsi.text.counting import WordCounter, WordCounts
from lsi.text.folding import fold, spellings_of_folded
from lsi.text.stemming import make_stemmer
from lsi.text.words import Analyzer
from lsi.workers import Workers


class Vocabulary:
    """Counts texts, gives their words terms, and collects what the catalog must learn of them.

    A word that the catalog knows keeps its term without being stemmed again, so a new release of
    the stemmer cannot split it from its earlier occurrences. With ``known`` zero, the catalog's
    vocabulary is disregarded.
    """

    def __init__(self, settings: Settings, catalog: Catalog, known: int) -> None:
        self.new_stems: dict[str, int] = {}
        self._catalog = catalog
        self._known = known
        self._stem = make_stemmer(settings)
        self._analyzer = Analyzer(settings.language, settings.stop_words)
        self._counter = WordCounter(self._analyzer)
        self._stored: set[str] = set()  # The words that the catalog has.
        # These are in the order of the counter's numbers.
        self._words: list[str] = []
        self._folded: list[str] = []
        self.terms: TermIds = np.zeros(0, np.int32)
        self.spellings: Spellings = np.zeros(0, np.uint64)
        self._changes = np.zeros(0, np.int64)  # In occurrences.

    def count(self, texts: Sequence[str], workers: Workers) -> WordCounts:
        """Note texts that arrive."""
        return self._tally(self._counter.count(texts, workers), +1)

    def discount(self, texts: Sequence[str]) -> None:
        """Note texts that leave."""
        self._tally(self._counter.count(texts), -1)

    def admit(self, words: Sequence[str], occurrences: Counts) -> TermIds:
        """The terms of words that were counted elsewhere."""
        numbers = self._counter.number(words)
        self._catch_up()
        self._changes[numbers] += occurrences
        return self.terms[numbers]

    def finish(self) -> None:
        """Count no more. The counter's memory goes to the solver."""
        del self._counter

    def change(self) -> VocabularyChange:
        changes = self._changes.tolist()
        rows = zip(self._words, self.terms.tolist(), changes, self._folded, strict=True)
        words = sorted(compress(rows, changes), key=itemgetter(0))
        declining = sorted(compress(self._words, self._changes < 0))
        return VocabularyChange(self.new_stems, words, self._stored, declining)

    def _tally(self, words: WordCounts, sign: int) -> WordCounts:
        self._catch_up()
        self._changes += sign * (np.ones(words.counts.shape[0], words.counts.dtype) @ words.counts)
        return words

    def _catch_up(self) -> None:
        new_words = self._counter.words(len(self._words))
        folded = list(map(fold, new_words))
        self._words += new_words
        self._folded += map(if_other, folded, new_words)
        self.terms = np.append(self.terms, self._terms_of(new_words))
        self.spellings = np.append(self.spellings, spellings_of_folded(folded))
        self._changes = np.pad(self._changes, (0, len(new_words)))

    def _terms_of(self, words: list[str]) -> TermIds:
        counted = [word for word in words if not self._analyzer.is_stop(word)]
        # In order, each batch of look-ups reads only its own stretch of the table.
        terms = self._catalog.terms_of_words(sorted(counted)) if self._known else {}
        self._stored.update(terms)
        stems = {word: self._stem(word) for word in counted if word not in terms}
        stored = self._catalog.terms_of_stems(list(stems.values())) if self._known else {}
        for word, stem in stems.items():
            if stem in stored:
                terms[word] = stored[stem]
            else:
                terms[word] = self.new_stems.setdefault(stem, self._known + len(self.new_stems))
        return np.array([terms.get(word, NO_TERM) for word in words], np.int32)
