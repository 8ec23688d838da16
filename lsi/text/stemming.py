"""Words to stems, each of which is a term."""

from collections.abc import Callable

import Stemmer

from lsi.settings import Settings
from lsi.text.folding import joined
from lsi.text.languages import has_snowball


def make_stemmer(settings: Settings) -> Callable[[str], str]:
    """A function from a word to its stem. It is not safe to share between threads."""
    stem = _algorithm(settings)
    return lambda word: stem(joined(word))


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
