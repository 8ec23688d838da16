"""Between words and terms, in one commit."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from lsi.forking import cached_property
from lsi.settings import Settings
from lsi.storage.rows import WordRow
from lsi.storage.snapshot import OutdatedError, SnapshotCatalog
from lsi.text.folding import fold, unmarked
from lsi.text.stemming import make_stemmer
from lsi.text.words import Analyzer, Word

_CACHED_WORDS, _CACHED_LENGTH = 50_000, 40


class Terms(NamedTuple):
    """The terms that a typed word finds. ``variants`` are spelt with other marks than it is."""

    exact: tuple[int, ...] = ()
    variants: tuple[int, ...] = ()

    @property
    def all(self) -> tuple[int, ...]:
        return self.exact + self.variants


class Lexicon:
    """Looks up only what is asked for, so opening a large index costs nothing."""

    def __init__(self, catalog: SnapshotCatalog, settings: Settings) -> None:
        self.analyzer = Analyzer(settings.language, settings.stop_words)
        self.terms = lru_cache(_CACHED_WORDS)(self._terms)
        self.alike = lru_cache(_CACHED_WORDS)(catalog.words_alike)
        self._words_in = lru_cache(_CACHED_WORDS)(self.analyzer.placed_words)
        self._catalog = catalog
        self._stem = make_stemmer(settings)
        self._forms: dict[int, list[str]] = {}

    def resembles_stop_word(self, word: str) -> bool:
        """Whether it is a stop word, however it is marked or capitalised."""
        return self.analyzer.is_stop(word) or fold(word) in self._folded_stop_words

    def words_in(self, chunk: str) -> tuple[Word, ...]:
        """The parts and the wholes of a chunk of text, each with its place in that."""
        if len(chunk) < _CACHED_LENGTH:
            return self._words_in(chunk)
        return self.analyzer.placed_words(chunk)

    def forms(self, terms: Iterable[int]) -> dict[int, list[str]]:
        """Each term's words, commonest first. A term that no document has any more is left out."""
        terms = list(terms)
        if new := [term for term in terms if term not in self._forms]:
            self._forms.update(_by_term(new, self._catalog.words_of_terms(new)))
        return {term: self._forms[term] for term in terms if self._forms[term]}

    def forms_covering(self, key: int, terms: Sequence[int]) -> dict[int, list[str]]:
        """Enough of ``forms`` to find the terms in one document, even after later commits."""
        try:
            return self.forms(terms)
        except OutdatedError:
            return _by_term(terms, self._catalog.words_covering(key, terms))

    def correction(self, word: str) -> str | None:
        """The commonest indexed word among those fewest slips away from ``word``."""
        if len(word) < 4 or not word.isalpha():
            return None
        from rapidfuzz import process
        from rapidfuzz.distance import OSA

        slips = 1 if len(word) < 6 else 2
        nearest = process.extract(
            word, self._by_use, scorer=OSA.distance, score_cutoff=slips, limit=1
        )
        return next((correction for correction, _, _ in nearest), None)

    def _terms(self, word: str) -> Terms:
        if self.analyzer.is_stop(word):
            return Terms()
        with self._catalog.together():
            return self._looked_up(word)

    def _looked_up(self, word: str) -> Terms:
        alike = sorted(self.alike(word), key=_commonest_first)
        if word.lower() in self.analyzer.stop_words:  # An acronym, which is not inflected.
            return Terms(tuple(dict.fromkeys(row.term for row in alike)))
        stem = self._stem(word)
        stems = self._catalog.stems_alike(stem)
        if fold(word) != word:
            stems |= self._catalog.stems_alike(self._stem(fold(word)))
        elif (longer := word[: len(stem) + 1]) not in (word, stem):
            # A stemmer leaves the é of résumé, though it takes the e off resume.
            stems |= {s: t for s, t in self._catalog.stems_alike(longer).items() if _has_marks(s)}
        own = next((row.term for row in alike if row.word == word), stems.get(stem))
        spelt = [(row.word, row.term) for row in alike] + list(stems.items())
        live = self.forms(term for _, term in spelt)
        others = [(text, term) for text, term in spelt if term != own and term in live]
        if own not in live:
            return Terms(tuple(dict.fromkeys(term for _, term in others)))
        # People leave marks out, but do not type one for another: má is not mà.
        variants = (term for text, term in others if not (_has_marks(word) and _has_marks(text)))
        return Terms((own,), tuple(dict.fromkeys(variants)))

    @cached_property
    def _folded_stop_words(self) -> frozenset[str]:
        return frozenset(map(fold, self.analyzer.stop_words))

    @cached_property
    def _by_use(self) -> list[str]:
        return self._catalog.words_by_use()


def _by_term(terms: Iterable[int], rows: Iterable[WordRow]) -> dict[int, list[str]]:
    forms = {term: list[str]() for term in terms}
    for row in sorted(rows, key=_commonest_first):
        forms[row.term].append(row.word)
    return forms


def _has_marks(word: str) -> bool:
    return unmarked(word.lower()) != word.lower()


def _commonest_first(row: WordRow) -> tuple[int, str]:
    return -row.occurrences, row.word
