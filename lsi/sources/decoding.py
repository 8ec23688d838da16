"""Bytes to lines of text. Compression, encodings and line endings are settled here alone."""

import codecs
import gzip
import io
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

from lsi.errors import InputError

NOT_DECODED = "not UTF-8 or UTF-16 text: save the file as UTF-8"

_HEAD_SIZE = 4096
_BUFFER_SIZE = 1 << 18
_GZIP_MAGIC = b"\x1f\x8b"
# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


@dataclass(frozen=True, slots=True)
class TextFile:
    """An open file. ``head`` is a look at its first lines; ``lines`` streams all of them, once."""

    path: Path
    head: str
    lines: Iterator[str]

    @property
    def name(self) -> Path:
        """The name that the file would have if it were not compressed."""
        return Path(self.path.stem if self.path.suffix.lower() == ".gz" else self.path.name)


@contextmanager
def open_text(path: Path) -> Iterator[TextFile]:
    """Open a file, gzipped or not, as lines that end in ``\\n``.

    Any failure, also in mid-file, is an InputError that gives the reason but not the path.
    A stray byte is no failure: it should cost one record, which ``is_decoded`` tells apart.
    """
    try:
        with path.open("rb") as raw, _decode(_decompress(raw)) as stream:
            head = stream.read(_HEAD_SIZE)
            if "\0" in head:
                raise InputError("a binary file: it holds NUL bytes")
            head += stream.readline()
            yield TextFile(path, head, chain(io.StringIO(head), stream))
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise InputError("the gzip data is cut off or damaged: fetch the file again") from None
    except UnicodeError:
        raise InputError(NOT_DECODED) from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None


def is_decoded(text: str) -> bool:
    """Whether ``text`` is free of the lone surrogates that stand for undecodable bytes."""
    if text.isascii():
        return True
    try:
        text.encode()
    except UnicodeEncodeError:
        return False
    return True


def _decompress(raw: io.BufferedReader) -> io.BufferedReader:
    if raw.peek().startswith(_GZIP_MAGIC):
        return io.BufferedReader(gzip.GzipFile(fileobj=raw), _BUFFER_SIZE)
    return raw


def _decode(data: io.BufferedReader) -> io.TextIOWrapper:
    encoding = _encoding(data.peek()[:_HEAD_SIZE])
    return io.TextIOWrapper(data, encoding, errors="surrogateescape")


def _encoding(head: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero in every other byte of its Latin letters.
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) <= len(head) / 100:
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8-sig"
