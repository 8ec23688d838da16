"""The cells of a record that are searched beside its title and its text.

They become one label of the document. So its text stays what its field held, and a query that
matches one cell covers only a part of the label, which counts for far less than a matching title.
"""

import re
from collections.abc import Iterable, Iterator

from lsi.text.references import unescape

_SEPARATOR = " \N{MIDDLE DOT} "
# Nobody looks for a coordinate or a score by its digits, and each would be a term of its own.
_MEASUREMENT = re.compile(r"[-+]?[0-9]*\.[0-9]{4,}(?:[eE][-+]?[0-9]+)?")
_BASE64 = re.compile(
    r"data:[\w/+.;=-]{0,80};base64,[\w+/=]{8,}"
    r"|(?<![\w+/])(?:[A-Za-z0-9+/]{60,}\r?\n){2,}[A-Za-z0-9+/]*=*"
    r"|(?<![\w+/])[A-Za-z0-9+/]{130,}=*"  # The longest checksums have 128 digits.
)
# Every record is checked, so prose is ruled out quickly: this leaps 60 characters at a time.
_SHORT_WORDS = re.compile(r"(?:.{0,59} )*+.{0,59}", re.DOTALL)
_MARKUP_SIGN = re.compile(r"</[A-Za-z][\w:]*>|<br ?/?>")
_TAG = re.compile(r"</?[A-Za-z][\w:]*(?:\s[^<>]*)?/?>")
_LINKS = ("http://", "https://")


def joined(values: Iterable[object]) -> str:
    """The words, codes and numbers in these values, each cell once."""
    texts = dict.fromkeys(text for value in values for text in _texts(value))
    return _SEPARATOR.join(filter(None, texts))


def without_base64(text: str) -> str:
    if _SHORT_WORDS.fullmatch(text) and ";base64," not in text:
        return text
    return _BASE64.sub(_unless_encoded, text)


def _unless_encoded(run: re.Match[str]) -> str:
    """The sequence of a gene or a protein has letters of one case, and nothing else."""
    letters = "".join(run[0].split())
    is_sequence = letters.isalpha() and (letters.isupper() or letters.islower())
    return run[0] if is_sequence else ""


def _texts(value: object) -> Iterator[str]:
    if isinstance(value, dict | list):
        items = value.values() if isinstance(value, dict) else value
        for item in items:
            # Within an export's objects and lists, these are embeddings and links to its API.
            if not isinstance(item, float) and not _is_link(item):
                yield from _texts(item)
    elif value is not None and not isinstance(value, bool):
        text = str(value)
        if not _MEASUREMENT.fullmatch(text):
            yield _words(text)


def _is_link(value: object) -> bool:
    return isinstance(value, str) and value.startswith(_LINKS) and " " not in value


def _words(text: str) -> str:
    if "<" in text and _MARKUP_SIGN.search(text):
        text = unescape(_TAG.sub(" ", text))
    return " ".join(without_base64(text).split())
