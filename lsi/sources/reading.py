"""A file to its documents, with every failure turned into a reason."""

from collections.abc import Iterable, Iterator

from lsi.errors import InputError
from lsi.records import Document, Skipped
from lsi.sources import codepages, formats, html
from lsi.sources.decoding import decode
from lsi.sources.opening import ByteFile, open_bytes
from lsi.sources.options import DEFAULTS, ReadOptions
from lsi.sources.outcomes import Empty, Item, Notice, SourceFile, Unavailable
from lsi.sources.walking import Source, walk

# Holds the escapes of ISO 2022, HZ and UTF-7, whose every byte passes for ASCII.
_ASCII_PROBE = "\x1b$B~{+AGE-"


def read_file(file: SourceFile, options: ReadOptions = DEFAULTS) -> Iterator[Item]:
    """Stream a file's documents. Nothing raises, and those before a fault are kept."""
    empty = True
    try:
        with open_bytes(file.path) as data:
            for item in _read(data, options):
                empty = empty and isinstance(item, Notice)
                yield item
        if empty:
            yield Empty(file.path)
    except InputError as error:
        yield Skipped(file.path, str(error))
    except Exception as error:  # On a damaged file, a parser may raise anything at all.
        yield _failure(file.path, error)


def read_sources(
    sources: Iterable[Source], options: ReadOptions = DEFAULTS
) -> Iterator[Document | Skipped]:
    """Walk and read in one step, without the notices. A missing source raises at the call."""
    return (
        item
        for found in walk(sources, options)
        for item in ([found] if isinstance(found, Skipped) else read_file(found, options))
        if not isinstance(item, Notice)
    )


def _read(file: ByteFile, options: ReadOptions) -> Iterator[Item]:
    if not file.head:
        return iter(())
    return (formats.binary_reader(file) or _read_text)(file, options)


def _read_text(file: ByteFile, options: ReadOptions) -> Iterator[Item]:
    """``--encoding`` is for the files that are not Unicode, so a folder may hold both kinds."""
    guesses: list[str] = []

    def fallback(sample: bytes) -> str:
        if stated := options.encoding or _declared(file):
            return stated
        guesses.append(codepages.guess(sample))
        return guesses[0]

    text = decode(file, fallback, None if _extends_ascii(options.encoding) else options.encoding)
    yield from formats.text_reader(text, options)(text, options)
    if guesses and guesses != ["utf-8"]:
        yield Notice(file.path, f"not UTF-8, so read as {guesses[0]}; --encoding names another")


def _declared(file: ByteFile) -> str | None:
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
