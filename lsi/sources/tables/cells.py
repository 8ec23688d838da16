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
    r"data:[\w/+.;=-]{0,80};base64,[\w+/=]*"
    r"|(?<![\w+/])(?:[A-Za-z0-9+/]{60,}\r?\n){2,}[A-Za-z0-9+/]*=*"
    r"|(?<![\w+/])[A-Za-z0-9+/]{130,}=*"  # The longest checksums have 128 digits.
)
_MARKUP_SIGN = re.compile(r"</[A-Za-z][\w:]*>|<br ?/?>")
_TAG = re.compile(r"</?[A-Za-z][\w:]*(?:\s[^<>]*)?/?>")
_LINKS = ("http://", "https://")


def joined(values: Iterable[object]) -> str:
    """The words, codes and numbers in these values, each cell once."""
    texts = dict.fromkeys(text for value in values for text in _texts(value))
    return _SEPARATOR.join(filter(None, texts))


def without_base64(text: str) -> str:
    return _BASE64.sub("", text) if len(text) > 30 else text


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
