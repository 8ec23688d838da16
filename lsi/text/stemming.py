"""Words to terms."""

from collections.abc import Callable

import Stemmer

from lsi.settings import Settings
from lsi.text.languages import has_snowball
from lsi.text.words import without_accents


def make_stemmer(settings: Settings) -> Callable[[str], str]:
    """A function from a normalised word to its term. It is not safe to share between threads."""
    stem = _algorithm(settings)
    if settings.language != "en":
        return stem
    # English writes café and cafe alike.
    return lambda word: stem(without_accents(word))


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
