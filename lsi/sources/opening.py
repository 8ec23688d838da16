"""A path to its bytes, whether it is a file, a pipe or standard input, and gzipped or not."""

import codecs
import io
import os
import re
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from functools import partial
from itertools import chain
from pathlib import Path
from typing import IO, TYPE_CHECKING

from lsi.errors import InputError
from lsi.sources import limits
from lsi.sources.outcomes import STDIN

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

_CHUNK_SIZE = 1 << 16
_GZIP_MAGIC = b"\x1f\x8b"
_WIDE_ASCII = re.compile(rb"(?P<little>(?:[\t-~]\0){4})|(?:\0[\t-~]){4}")


@dataclass(frozen=True, slots=True)
class ByteFile:
    """An open file. ``head`` is a look at its first bytes; ``chunks`` streams all of them, once.

    ``size`` is that on disk, and 0 for a pipe.
    """

    path: str
    size: int
    head: bytes
    chunks: Iterator[bytes]

    @classmethod
    def of(cls, path: str, data: bytes) -> "ByteFile":
        return _from_stream(path, io.BytesIO(data), len(data))

    @property
    def narrow_head(self) -> bytes:
        """The head with one byte for each ASCII character, and no byte-order mark."""
        if encoding := _wide_encoding(self.head):
            return self.head.decode(encoding, "replace").encode()
        return self.head.removeprefix(codecs.BOM_UTF8)

    def narrow_chunks(self) -> Iterator[bytes]:
        """The chunks, in the manner of ``narrow_head``."""
        if encoding := _wide_encoding(self.head):
            return map(str.encode, codecs.iterdecode(self.chunks, encoding, "replace"))
        return chain([next(self.chunks).removeprefix(codecs.BOM_UTF8)], self.chunks)

    def whole(self) -> io.BytesIO:
        limits.check_size(self.size, limits.CONTAINER_SIZE)
        data = io.BytesIO()
        for chunk in self.chunks:
            data.write(chunk)
            limits.check_size(data.tell(), limits.CONTAINER_SIZE)
        data.seek(0)
        return data


def uncompressed_name(path: str) -> Path:
    """The name that a file would have if it were not compressed. Standard input has none."""
    name = Path("" if path == STDIN else path)
    return Path(name.stem if name.suffix.lower() == ".gz" else name.name)


@contextmanager
def open_bytes(path: str) -> Iterator[ByteFile]:
    with _open(path) as stream:
        size = 0 if path == STDIN else os.fstat(stream.fileno()).st_size
        yield _from_stream(path, stream, size)


def _from_stream(path: str, stream: IO[bytes], size: int) -> ByteFile:
    head = stream.read(_CHUNK_SIZE)
    chunks = iter(partial(stream.read, _CHUNK_SIZE), b"")
    if head.startswith(_GZIP_MAGIC):
        chunks = _gunzip(_CountingReader(chain([head], chunks)))
        head = next(chunks, b"")
    return ByteFile(path, size, head, chain([head], chunks))


def _wide_encoding(head: bytes) -> str | None:
    """The UTF-16 of a text that has a mark, or that starts with ASCII as mail and markup do."""
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if wide := _WIDE_ASCII.match(head):
        return "utf-16-le" if wide["little"] else "utf-16-be"
    return None


def _open(path: str) -> AbstractContextManager[IO[bytes]]:
    return nullcontext(sys.stdin.buffer) if path == STDIN else Path(path).open("rb")


class _CountingReader(io.RawIOBase):
    """Chunks as a file that counts them, since a pipe cannot tell its position."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
        self.chunks = chunks
        self.rest = b""
        self.bytes_read = 0

    def readinto(self, buffer: "WriteableBuffer") -> int:
        target = memoryview(buffer)
        data = self.rest or next(self.chunks, b"")
        size = min(len(target), len(data))
        target[:size] = data[:size]
        self.rest = data[size:]
        self.bytes_read += size
        return size


def _gunzip(packed: _CountingReader) -> Iterator[bytes]:
    from isal import igzip, isal_zlib

    unpacked = 0
    try:
        with igzip.GzipFile(fileobj=packed, mode="rb") as stream:
            while chunk := stream.read(_CHUNK_SIZE):
                unpacked += len(chunk)
                limits.check_expansion(packed.bytes_read, unpacked)
                yield chunk
    except (EOFError, isal_zlib.error, igzip.BadGzipFile):  # type: ignore[misc]
        raise InputError("the gzip data is cut off or damaged: fetch the file again") from None
