"""A file to its documents, with every failure turned into a reason."""

from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import PurePath
from typing import TypeVar

from lsi.records import Document, Skipped
from lsi.sources.encoding.decoding import TextFile
from lsi.sources.formats import detection, jsonl
from lsi.sources.formats.file_names import names_of
from lsi.sources.opening import ByteFile, open_bytes
from lsi.sources.options import DEFAULTS, ReadOptions
from lsi.sources.outcomes import Empty, Item, Notice, SourceFile, failure
from lsi.sources.text_files import Applier, read_text
from lsi.sources.walking.folders import Source, walk

T = TypeVar("T")


def read_file(file: SourceFile, options: ReadOptions = DEFAULTS) -> Iterator[Item]:
    """Stream a file's documents. Nothing raises, and those before a fault are kept."""
    return _read_file(file, options, lambda read, text: read(text, options))


def read_in_pieces(
    file: SourceFile, options: ReadOptions, size: float
) -> Iterator[Item | jsonl.Lines]:
    """As ``read_file``, but most of a JSON Lines file is left for ``read_lines`` to parse."""

    def apply(read: detection.TextReader, text: TextFile) -> Iterator[Item | jsonl.Lines]:
        if read is jsonl.read:
            return jsonl.read_in_pieces(text, options, size)
        return read(text, options)

    return _read_file(file, options, apply)


def read_lines(lines: jsonl.Lines) -> Iterator[Item]:
    try:
        yield from lines.items()
    except Exception as error:
        yield failure(lines.reader.path, error)


def read_sources(
    sources: Iterable[Source], options: ReadOptions = DEFAULTS
) -> Iterator[Document | Skipped]:
    """Walk and read in one step, without the notices. A missing source raises at the call."""
    return _read_files(walk(sources, options), options)


def is_read_alike(path: str, other: str) -> bool:
    """Whether the same bytes give the same documents at both paths, but for their ids."""
    from lsi.sources.formats.mail.recognition import is_in_maildir

    def telling(path: str) -> tuple[object, ...]:
        return PurePath(path).name, names_of(path), is_in_maildir(path)

    return telling(path) == telling(other)


def _read_files(
    files: Iterable[SourceFile | Skipped], options: ReadOptions
) -> Iterator[Document | Skipped]:
    for file in files:
        if isinstance(file, Skipped):
            yield file
            continue
        for item in read_file(file, options):
            if not isinstance(item, Notice):
                yield item


def _read_file(file: SourceFile, options: ReadOptions, apply: Applier[T]) -> Iterator[Item | T]:
    empty = True
    try:
        with open_bytes(file.path) as data:
            for item in _read(data, options, file.in_folder, apply):
                empty = empty and isinstance(item, Notice)
                yield item
        if empty:
            yield Empty(file.path)
    except Exception as error:  # On a damaged file, a parser may raise anything at all.
        yield failure(file.path, error)


def _read(
    file: ByteFile, options: ReadOptions, in_folder: bool, apply: Applier[T], depth: int = 0
) -> Iterator[Item | T]:
    """``depth`` counts the messages to which the file is attached."""
    if not file.head:
        return iter(())
    if detection.is_mail(file):
        # Python's mail package takes a while to load.
        from lsi.sources.formats.mail import reader

        return reader.read(file, options, partial(_read_attachment, options.encoding), depth)
    if read := detection.binary_reader(file):
        return read(file, options)
    return read_text(file, options, in_folder, apply)


def _read_attachment(encoding: str | None, file: ByteFile, depth: int) -> Iterator[Item]:
    """The fields that the user named are those of the sources, not of what is attached to them."""
    options = ReadOptions(encoding=encoding)
    return _read(file, options, True, lambda read, text: read(text, options), depth)
