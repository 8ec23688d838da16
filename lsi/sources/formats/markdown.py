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
from lsi.sources.tags import listed_in
from lsi.text.headings import markdown_headings, markdown_title

_START = re.compile(r"\s*(?:#{1,6} \S|(?:---|\+\+\+)[ \t]*\n)")
_ALIAS_FIELDS = ("aliases", "alias")
_TAG_FIELDS = ("tags", "tag", "keywords", "categories")


def recognises(head: str) -> bool:
    return _START.match(head) is not None


def read(file: TextFile, options: ReadOptions) -> Iterator[Item]:
    text = file.whole()
    try:
        metadata, text = front_matter.split(text)
    except InputError as error:
        metadata = {}
        yield Notice(file.path, f"front matter read as text: {error}")
    title = _pop_title(metadata) or markdown_title(text)
    yield from_file(
        file.path,
        text,
        title,
        metadata,
        "line",
        aliases=listed_in(metadata, _ALIAS_FIELDS),
        tags=listed_in(metadata, _TAG_FIELDS),
        headings=markdown_headings(text),
    )


def _pop_title(metadata: dict[str, Any]) -> str:
    for key, value in metadata.items():
        if key.lower() == "title" and isinstance(value, str | int | float):
            return str(metadata.pop(key))
    return ""
