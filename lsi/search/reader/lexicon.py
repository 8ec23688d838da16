"""Between words and terms, in one commit."""

from collections import Counter
from collections.abc import Iterable
from functools import cached_property

from lsi.settings import Settings
from lsi.storage.catalog import Catalog
from lsi.text.stemming import make_stemmer
from lsi.text.words import byte_chunks, chunk_words

UNKNOWN = -1
_CACHE_LIMIT = 200_000


class Lexicon:
    """Looks up only what is asked for, so opening a large index costs nothing."""

    def __init__(self, catalog: Catalog, settings: Settings) -> None:
        self._catalog, self._stem = catalog, make_stemmer(settings)
        self.stop_words = frozenset(settings.stop_words)
        self._chunks: dict[bytes, list[int]] = {}

    def terms(self, words: Iterable[str]) -> dict[str, int]:
        """The term of each word; ``UNKNOWN`` for a stop word or one that was never indexed."""
        terms = dict.fromkeys(words, UNKNOWN)
        wanted = [word for word in terms if word not in self.stop_words]
        terms |= self._catalog.terms_of_words(wanted)
        if stems := {word: self._stem(word) for word in wanted if terms[word] == UNKNOWN}:
            stored = self._catalog.terms_of_stems(list(stems.values()))
            terms |= {word: stored.get(stem, UNKNOWN) for word, stem in stems.items()}
        return terms

    def forms(self, terms: Iterable[int]) -> dict[int, list[str]]:
        """Each term's words, commonest first. A term that no document has any more is left out."""
        forms: dict[int, list[str]] = {}
        for word, term, _ in sorted(self._catalog.words_of_terms(list(terms)), key=_by_frequency):
            forms.setdefault(term, []).append(word)
        return forms

    def count(self, text: str) -> Counter[int]:
        """The terms of an indexed text."""
        chunks = byte_chunks(text)
        if len(self._chunks) > _CACHE_LIMIT:
            self._chunks.clear()
        if new := {c: chunk_words(c.decode()) for c in chunks if c not in self._chunks}:
            terms = self.terms(word for words in new.values() for word in words)
            for chunk, words in new.items():
                self._chunks[chunk] = [terms[word] for word in words if terms[word] != UNKNOWN]
        return Counter([term for chunk in chunks for term in self._chunks[chunk]])

    def correction(self, word: str) -> str | None:
        """The commonest indexed word among those fewest slips away from ``word``."""
        if len(word) < 4 or not word.isalpha():
            return None
        from rapidfuzz import process
        from rapidfuzz.distance import OSA

        slips = 1 if len(word) < 6 else 2
        near = process.extract(word, self._by_use, scorer=OSA.distance, score_cutoff=slips, limit=1)
        return near[0][0] if near else None

    @cached_property
    def _by_use(self) -> list[str]:
        return self._catalog.words_by_use()


def _by_frequency(row: tuple[str, int, int]) -> tuple[int, str]:
    return -row[2], row[0]
