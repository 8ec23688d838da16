"""Stop lists: the words of a language that carry grammar and no topic.

The lists are model-written, from each language's grammar. They hold closed classes only: articles,
pronouns, determiners, prepositions, conjunctions, particles, question words, and the forms of
auxiliary and copular verbs. A form that is also a common content word is left out, whatever its
case, since a stop word too few costs little and one too many cannot be searched for.

English is a module, so that it needs no file read. Each other list is ``<code>.txt`` in this
folder: a paragraph for each class, in lower case and NFC, with accents and every current spelling.

Chinese, Japanese, Korean, Thai and Vietnamese have no list on purpose. They are indexed by
characters, pairs of characters or syllables, and those of a function word are in content words too.
"""

from pathlib import Path

from lsi.text.stop_words.english import ENGLISH

__all__ = ["ENGLISH", "function_words"]

# Bokmål and Nynorsk share the Norwegian list.
_SHARED_LISTS = {"nb": "no", "nn": "no"}


def function_words(code: str) -> tuple[str, ...]:
    """The stop list for an ISO 639-1 code in lower case. Empty if the language has none."""
    if code == "en":
        return ENGLISH
    file = Path(__file__).with_name(f"{_SHARED_LISTS.get(code, code)}.txt")
    if not file.exists():
        return ()
    lines = file.read_text(encoding="utf-8").splitlines()
    return tuple(word for line in lines if not line.startswith("#") for word in line.split())
