"""A file to its documents, with every failure turned into a reason."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from lsi.errors import InputError
from lsi.records import Document, Skipped
from lsi.sources.encoding import codepages
from lsi.sources.encoding.decoding import TextFile, decode
from lsi.sources.formats import detection, html, jsonl
from lsi.sources.junk import kind_of_junk
from lsi.sources.opening import ByteFile, open_bytes
from lsi.sources.options import DEFAULTS, ReadOptions
from lsi.sources.outcomes import Empty, Item, Junk, Notice, SourceFile, Unavailable
from lsi.sources.walking.folders import Source, walk

T = TypeVar("T")
# Given the reader that suits a text file, and that file, what comes of it.
Applier = Callable[[detection.TextReader, TextFile], Iterator[T]]

# Holds the escapes of ISO 2022, HZ and UTF-7, whose every byte passes for ASCII.
_ASCII_PROBE = "\x1b$B~{+AGE-"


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
    return _read_text(file, options, in_folder, apply)


def _read_text(
    file: ByteFile, options: ReadOptions, in_folder: bool, apply: Applier[T]
) -> Iterator[Item | T]:
    """``--encoding`` is for the files that are not Unicode, so a folder may hold both kinds."""
    guessed: str | None = None

    def fallback(sample: bytes) -> str:
        nonlocal guessed
        if stated := options.encoding or _declared_encoding(file):
            return stated
        guessed = codepages.guess(sample)
        return guessed

    # An encoding that does not extend ASCII cannot wait for the first byte beyond ASCII.
    default = None if _extends_ascii(options.encoding) else options.encoding
    text = decode(file, fallback, default)
    read = detection.text_reader(text, options)
    if in_folder and detection.may_be_junk(text, read) and (kind := kind_of_junk(text.head)):
        yield Junk.of_kind(file.path, kind)
        return
    yield from apply(read, text)
    if guessed and guessed != "utf-8":
        yield Notice(file.path, f"not UTF-8, so read as {guessed}; --encoding names another")


def _declared_encoding(file: ByteFile) -> str | None:
    return html.declared_encoding(file.head) if file.head.lstrip().startswith(b"<") else None


def _extends_ascii(encoding: str | None) -> bool:
    return not encoding or _ASCII_PROBE.encode().decode(encoding, "replace") == _ASCII_PROBE


def _failure(path: str, error: Exception) -> Skipped:
    if isinstance(error, OSError) and error.errno:
        return Unavailable.because(path, error)
    if isinstance(error, MemoryError):
        return Unavailable(path, "too large for the free memory: split it")
    cause = f"{type(error).__name__}: {' '.join(str(error).split())[:100]}"
    return Skipped(path, f"could not be parsed ({cause}): save or export it again")
