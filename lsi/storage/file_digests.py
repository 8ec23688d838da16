"""Knowing a file by its bytes, whatever its name and its times."""

import os
import stat
from io import FileIO

import xxhash

from lsi.storage.rows import FileRow

UNKNOWN = 0
_BLOCK = 1 << 20


def digest_of_file(path: str, size: int, mtime_ns: int) -> int:
    """``UNKNOWN`` if the file cannot be read, or no longer has this size and time."""
    try:
        if not stat.S_ISREG(os.stat(path).st_mode):  # noqa: PTH116 (a Path is slow to make)
            return UNKNOWN  # Opening a pipe could wait for ever.
        with open(path, "rb", buffering=0) as file:  # noqa: PTH123
            digest = digest_of_rest(file, size)
            status = os.fstat(file.fileno())
    except (OSError, UnicodeError):
        return UNKNOWN
    return digest if (status.st_size, status.st_mtime_ns) == (size, mtime_ns) else UNKNOWN


def has_bytes_of(row: FileRow, path: str, mtime_ns: int) -> bool:
    """Whether the file at ``path``, which has this time, holds what the row's file held."""
    return row.digest != UNKNOWN and row.digest == digest_of_file(path, row.size, mtime_ns)


def digest_of_rest(file: FileIO, size: int) -> int:
    """Of what is left to read, which is expected to be ``size`` bytes."""
    digest = xxhash.xxh3_64()
    while block := file.read(min(size + 1, _BLOCK)):
        digest.update(block)
    return digest.intdigest() >> 1  # SQLite's integers are signed.
