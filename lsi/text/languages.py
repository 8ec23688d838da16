"""What an index remembers of its language."""

from dataclasses import replace

import Stemmer

from lsi.errors import InputError
from lsi.settings import Settings
from lsi.text.folding import normalize
from lsi.text.stop_words import ENGLISH, function_words

_ISO_639_1 = """
    aa ab ae af ak am an ar as av ay az ba be bg bh bi bm bn bo br bs ca ce ch co cr cs cu cv cy da
    de dv dz ee el en eo es et eu fa ff fi fj fo fr fy ga gd gl gn gu gv ha he hi ho hr ht hu hy hz
    ia id ie ig ii ik io is it iu ja jv ka kg ki kj kk kl km kn ko kr ks ku kv kw ky la lb lg li ln
    lo lt lu lv mg mh mi mk ml mn mr ms mt my na nb nd ne ng nl nn no nr nv ny oc oj om or os pa pi
    pl ps pt qu rm rn ro ru rw sa sc sd se sg si sk sl sm sn so sq sr ss st su sv sw ta te tg th ti
    tk tl tn to tr ts tt tw ty ug uk ur uz ve vi vo wa wo xh yi yo za zh zu
"""


def with_language(settings: Settings) -> Settings:
    """``settings`` with today's stop words and stemmer release for its language."""
    code = settings.language
    if code == "en":
        return replace(settings, stop_words=ENGLISH, stemmer_release=stemmer_release(settings))
    if code.lower() not in _ISO_639_1.split():
        raise InputError(
            f"unknown language {code!r}: give a two-letter code, such as en, de, fr, es or zh"
        )
    if settings.stemmer in ("porter", "lancaster"):
        raise InputError(f"the {settings.stemmer} stemmer is for English only: choose snowball")
    stop_words = tuple(sorted({normalize(word) for word in function_words(code.lower())}))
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
