"""A file to its documents, with every failure turned into a reason."""

from collections.abc import Iterable, Iterator
from typing import TypeVar

from lsi.errors import InputError
from lsi.records import Document, Skipped
from lsi.sources.encoding.decoding import TextFile
from lsi.sources.formats import detection, jsonl
from lsi.sources.opening import ByteFile, open_bytes
from lsi.sources.options import DEFAULTS, ReadOptions
from lsi.sources.outcomes import Empty, Item, Notice, SourceFile, Unavailable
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
        yield _failure(lines.reader.path, error)


def read_sources(
    sources: Iterable[Source], options: ReadOptions = DEFAULTS
) -> Iterator[Document | Skipped]:
    """Walk and read in one step, without the notices. A missing source raises at the call."""
    return _read_files(walk(sources, options), options)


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
    except InputError as error:
        yield Skipped(file.path, str(error))
    except Exception as error:  # On a damaged file, a parser may raise anything at all.
        yield _failure(file.path, error)


def _read(
    file: ByteFile, options: ReadOptions, in_folder: bool, apply: Applier[T]
) -> Iterator[Item | T]:
    if not file.head:
        return iter(())
    if read := detection.binary_reader(file):
        return read(file, options)
    return read_text(file, options, in_folder, apply)


def _failure(path: str, error: Exception) -> Skipped:
    if isinstance(error, OSError) and error.errno:
        return Unavailable.because(path, error)
    if isinstance(error, MemoryError):
        return Unavailable(path, "too large for the free memory: split it")
    cause = f"{type(error).__name__}: {' '.join(str(error).split())[:100]}"
    return Skipped(path, f"could not be parsed ({cause}): save or export it again")
