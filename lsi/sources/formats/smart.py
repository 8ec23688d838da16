"""The SMART format of MED, CISI and Cranfield: ``.I 7`` opens a record, ``.W`` a field of it."""

import re
from collections.abc import Iterable, Iterator

from lsi.records import Document
from lsi.sources import limits
from lsi.sources.encoding.decoding import TextFile
from lsi.sources.options import ReadOptions

# A manual page's source also has ".I word" lines, but does not begin with one and a bare marker.
_START = re.compile(r"\s*\.I[ \t]+\S++[^\S\n]*+\n\s*+\.[A-Z][ \t]*\n")
_MARKER = re.compile(r"\.(?:I\s+(?P<id>\S+)|(?P<field>[A-Z]))")
# The rest, such as the citations under .X, are not text.
_TEXT = ("W", "K")
_METADATA = {"A": "author", "B": "source"}


def recognises(head: str) -> bool:
    return _START.match(head) is not None


def read(file: TextFile, options: ReadOptions) -> Iterator[Document]:
    for id_, fields in _records(file.lines):
        text = "\n".join(fields[letter] for letter in _TEXT if letter in fields)
        metadata = {
            name: _one_line(fields[letter])
            for letter, name in _METADATA.items()
            if letter in fields
        }
        yield Document(id_, text, _one_line(fields.get("T", "")), metadata)


def _records(lines: Iterable[str]) -> Iterator[tuple[str, dict[str, str]]]:
    """Each record's id and its fields by letter. A field that repeats is continued."""
    id_ = ""
    letter = "W"
    length = 0
    fields: dict[str, list[str]] = {}
    for line in map(str.strip, lines):
        marker = _MARKER.fullmatch(line)
        if marker is None:
            fields.setdefault(letter, []).append(line)
            length += len(line) + 1
            limits.check_size(length, limits.TEXT_SIZE)
        elif marker["field"]:
            letter = marker["field"]
        else:
            if id_:
                yield id_, _joined(fields)
            id_ = marker["id"]
            letter = "W"
            length = 0
            fields = {}
    if id_:
        yield id_, _joined(fields)


def _joined(fields: dict[str, list[str]]) -> dict[str, str]:
    texts = {letter: "\n".join(lines).strip() for letter, lines in fields.items()}
    return {letter: text for letter, text in texts.items() if text}


def _one_line(text: str) -> str:
    return " ".join(text.split())
