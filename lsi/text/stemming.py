"""Words to stems, each of which is a term."""

import threading
from collections.abc import Callable

import Stemmer

from lsi.settings import Settings
from lsi.text.folding import joined
from lsi.text.languages import has_snowball


class _PerThread(threading.local):
    """A stemmer keeps the word that it is working on, so each thread gets its own."""

    def __init__(self, settings: Settings) -> None:
        self.stem = _algorithm(settings)


def make_stemmer(settings: Settings) -> Callable[[str], str]:
    """A function from a word to its stem, which threads may share."""
    own = _PerThread(settings)
    return lambda word: own.stem(joined(word))


def _algorithm(settings: Settings) -> Callable[[str], str]:
    stem: Callable[[str], str]
    if settings.stemmer == "none" or not has_snowball(settings.language):
        stem = str
    elif settings.stemmer == "snowball":
        # No cache: each distinct word is stemmed only once anyway.
        stem = Stemmer.Stemmer(settings.language, 0).stemWord
    else:
        from nltk.stem import LancasterStemmer, PorterStemmer

        stem = (PorterStemmer() if settings.stemmer == "porter" else LancasterStemmer()).stem
    return stem
