"""The last step of every format in which a file is one document."""

from collections.abc import Mapping
from typing import Any, Literal

from lsi.records import Document
from lsi.sources.opening import uncompressed_name
from lsi.sources.outcomes import STDIN, Empty
from lsi.sources.stdin_ids import stdin_id


def from_file(
    path: str,
    text: str,
    title: str = "",
    metadata: Mapping[str, Any] | None = None,
    unit: Literal["", "line", "page"] = "",
) -> Document | Empty:
    title = " ".join(title.split())
    if not title and (not text or text.isspace()):
        return Empty(path)
    id_ = stdin_id([title, text, metadata]) if path == STDIN else path
    title = title or uncompressed_name(path).stem
    return Document(id_, text.rstrip(), title, metadata or {}, split=True, unit=unit)
