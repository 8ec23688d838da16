"""What an index remembers of its language."""

from dataclasses import replace

import Stemmer

from lsi.errors import InputError
from lsi.settings import Settings
from lsi.text.stop_words import ENGLISH
from lsi.text.words import normalize


def with_language(settings: Settings) -> Settings:
    """``settings`` with today's stop words and stemmer release for its language."""
    code = settings.language
    if code == "en":
        return replace(settings, stop_words=ENGLISH, stemmer_release=stemmer_release(settings))
    import stopwordsiso

    if not (has_snowball(code) or stopwordsiso.has_lang(code)):
        raise InputError(
            f"unknown language {code!r}: give a two-letter code, such as en, de, fr, es or zh"
        )
    if settings.stemmer in ("porter", "lancaster"):
        raise InputError(f"the {settings.stemmer} stemmer is for English only: choose snowball")
    stop_words = tuple(sorted({normalize(word) for word in stopwordsiso.stopwords(code)}))
    return replace(settings, stop_words=stop_words, stemmer_release=stemmer_release(settings))


def has_snowball(code: str) -> bool:
    try:
        return len(code) == 2 and bool(Stemmer.Stemmer(code))
    except (KeyError, UnicodeError):
        return False


def stemmer_release(settings: Settings) -> str:
    """The library behind the stemmer, to the minor version, at which its rules may change."""
    if settings.stemmer == "none":
        return ""
    if settings.stemmer == "snowball":
        name, version = "PyStemmer", Stemmer.version()
    else:
        import nltk

        name, version = "nltk", nltk.__version__
    return f"{name} {'.'.join(version.split('.')[:2])}"
