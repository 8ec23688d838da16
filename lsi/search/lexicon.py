"""The terms that words have in one commit."""

from collections.abc import Iterable

from lsi.settings import Settings
from lsi.storage.catalog import Catalog
from lsi.text.stemming import make_stemmer

UNKNOWN = -1


class Lexicon:
    """Looks up only the words that are asked for, so opening a large index costs nothing."""

    def __init__(self, catalog: Catalog, settings: Settings) -> None:
        self._catalog, self._stem = catalog, make_stemmer(settings)
        self.stop_words = frozenset(settings.stop_words)

    def terms(self, words: Iterable[str]) -> dict[str, int]:
        """The term of each word; ``UNKNOWN`` for a stop word or one that was never indexed."""
        terms = dict.fromkeys(words, UNKNOWN)
        wanted = [word for word in terms if word not in self.stop_words]
        terms |= self._catalog.terms_of_words(wanted)
        if stems := {word: self._stem(word) for word in wanted if terms[word] == UNKNOWN}:
            stored = self._catalog.terms_of_stems(list(stems.values()))
            terms |= {word: stored.get(stem, UNKNOWN) for word, stem in stems.items()}
        return terms
