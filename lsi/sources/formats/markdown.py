"""Markdown: the file is one document, titled by its front matter or its first heading."""

import re
from collections.abc import Iterator
from typing import Any

from lsi.errors import InputError
from lsi.sources.encoding.decoding import TextFile
from lsi.sources.formats import front_matter
from lsi.sources.formats.whole_file import from_file
from lsi.sources.options import ReadOptions
from lsi.sources.outcomes import Item, Notice

_START = re.compile(r"\s*(?:#{1,6} \S|(?:---|\+\+\+)[ \t]*\n)")
# Code and comments are matched only to be stepped over: a "#" there begins no heading.
_BLOCK = re.compile(
    r"""
      \A\s*---[ \t]*\n (?=\S) (?s:.*?) ^---[ \t]*$
    | ^[ ]{0,3} (?P<fence>```|~~~) (?s:.*?) (?: ^[ ]{0,3}(?P=fence) | \Z )
    | ^<!-- (?s:.*?) (?: --> | \Z )
    | ^[ ]{0,3} \#{1,6} [ \t]+ (?P<hashed>\S.*)
    | ^[ ]{0,3} (?P<underlined>\w.*) \n [ ]{0,3} (?:=+|-{2,}) [ \t]*$
    """,
    re.MULTILINE | re.VERBOSE,
)
_IMAGE = re.compile(r"!\[[^][]*\]\([^()]*\)")
_LINK = re.compile(r"\[([^][]*)\]\([^()]*\)")
_DECORATION = re.compile(r"`|\*\*| #+$| \{#[\w-]+\}$")


def recognises(head: str) -> bool:
    return _START.match(head) is not None


def read(file: TextFile, options: ReadOptions) -> Iterator[Item]:
    text = file.whole()
    try:
        metadata, text = front_matter.split(text)
    except InputError as error:
        metadata = {}
        yield Notice(file.path, f"front matter read as text: {error}")
    title = _pop_title(metadata) or _first_heading(text)
    yield from_file(file.path, text, title, metadata, "line")


def _pop_title(metadata: dict[str, Any]) -> str:
    for key, value in metadata.items():
        if key.lower() == "title" and isinstance(value, str | int | float):
            return str(metadata.pop(key))
    return ""


def _first_heading(text: str) -> str:
    for block in _BLOCK.finditer(text):
        if heading := block["hashed"] or block["underlined"]:
            words = _LINK.sub(r"\1", _IMAGE.sub("", heading)).split()
            return _DECORATION.sub("", " ".join(words))
    return ""
