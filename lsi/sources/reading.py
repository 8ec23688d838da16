"""Files to documents: choose each file's format, and turn its failures into reasons."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from lsi.errors import InputError
from lsi.records import Document, Skipped
from lsi.sources import jsonl, markdown, plain, smart, trec
from lsi.sources.decoding import TextFile, open_text
from lsi.sources.options import ReadOptions
from lsi.sources.outcomes import Empty, Item, Notice, SourceFile, Unavailable
from lsi.sources.walking import Source, walk

Reader = Callable[[TextFile, ReadOptions], Iterator[Document | Skipped]]

_BY_SUFFIX: dict[str, Reader] = {
    ".jsonl": jsonl.read,
    ".ndjson": jsonl.read,
    ".markdown": markdown.read,
    ".md": markdown.read,
}
_BY_CONTENT: list[tuple[Callable[[str], bool], Reader]] = [
    (jsonl.recognises, jsonl.read),
    (smart.recognises, smart.read),
    (trec.recognises, trec.read),
]
# These can pass for plain text, but a table or a page would become one document of markup.
_UNSUPPORTED = {".csv", ".htm", ".html", ".json", ".pdf", ".rtf", ".tsv"}
_DEFAULTS = ReadOptions()


def read_sources(
    sources: Iterable[Source], options: ReadOptions = _DEFAULTS
) -> Iterator[Document | Skipped]:
    """Stream the documents of files and folders, with a ``Skipped`` for whatever is left out.

    A source that does not exist raises InputError at the call.
    """
    return _read_files(walk(sources, options), options)


def read_file(source: SourceFile, options: ReadOptions = _DEFAULTS) -> Iterator[Item]:
    """Stream the documents of one file. A file that fails part-way keeps those before the fault."""
    try:
        with open_text(Path(source.path)) as file:
            yield from _reader(file)(file, options)
    except InputError as error:
        kind = Unavailable if str(error).startswith("cannot be read") else Skipped
        yield Empty(source.path) if str(error) == "empty" else kind(source.path, str(error))


def _read_files(
    files: Iterable[SourceFile | Skipped], options: ReadOptions
) -> Iterator[Document | Skipped]:
    """Of two records with one id, report the second, which would silently replace the first."""
    origins: dict[str, str] = {}
    for file in files:
        if isinstance(file, Skipped):
            yield file
            continue
        for item in read_file(file, options):
            if isinstance(item, Notice):
                continue
            if isinstance(item, Skipped):
                yield item
            elif item.id in origins:
                reason = f"id {item.id!r} is already used in {origins[item.id]}: make ids unique"
                yield Skipped(file.path, reason)
            else:
                origins[item.id] = file.path
                yield item


def _reader(file: TextFile) -> Reader:
    if not file.head:
        raise InputError("empty")
    suffix = file.name.suffix.lower()
    if suffix in _BY_SUFFIX:
        return _BY_SUFFIX[suffix]
    for recognises, read in _BY_CONTENT:
        if recognises(file.head):
            return read
    if suffix in _UNSUPPORTED:
        raise InputError(f"{suffix} files are not read: convert it to text or JSON Lines")
    return plain.read
