"""The last step of every format in which a file is one document."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal

from lsi.records import Document, Heading
from lsi.sources.formats.encoded import without_encoded
from lsi.sources.formats.file_names import names_of
from lsi.sources.opening import uncompressed_name
from lsi.sources.outcomes import STDIN, Empty
from lsi.sources.stdin_ids import stdin_id


def from_file(
    path: str,
    text: str,
    title: str = "",
    metadata: Mapping[str, Any] | None = None,
    unit: Literal["", "line", "page"] = "",
    *,
    aliases: Iterable[str] = (),
    tags: tuple[str, ...] = (),
    headings: Iterable[Heading] = (),
) -> Document | Empty:
    title = " ".join(title.split())
    if not title and (not text or text.isspace()):
        return Empty(path)
    id_ = stdin_id([title, text, metadata]) if path == STDIN else path
    text, headings = without_encoded(text, headings)
    if not title and text.isspace():
        return Empty(path, "nothing but base64 or other encoded data: decode it")
    title = title or uncompressed_name(path).stem
    text = text.rstrip()
    return Document(
        id_,
        text,
        title,
        metadata or {},
        split=True,
        unit=unit,
        names=_other_names(title, [*names_of(path), *aliases]),
        tags=tags,
        headings=tuple(heading for heading in headings if heading.start < len(text)),
    )


def _other_names(title: str, names: Iterable[str]) -> tuple[str, ...]:
    """Each name once, whatever its case, and none that the title already is."""
    spellings: dict[str, str] = {}
    for name in filter(None, names):
        spellings.setdefault(name.casefold(), name)
    spellings.pop(title.casefold(), None)
    return tuple(spellings.values())
