"""Knowing a file by its bytes, whatever its name and its times."""

import os
import stat

import xxhash

UNKNOWN = 0
_BLOCK = 1 << 20


def digest_of_file(path: str, size: int, mtime_ns: int) -> int:
    """``UNKNOWN`` if the file cannot be read, or no longer has this size and time."""
    try:
        if not stat.S_ISREG(os.stat(path).st_mode):  # noqa: PTH116 (a Path is slow to make)
            return UNKNOWN  # Opening a pipe could wait for ever.
        with open(path, "rb", buffering=0) as file:  # noqa: PTH123
            digest = xxhash.xxh3_64()
            while block := file.read(min(size + 1, _BLOCK)):
                digest.update(block)
            status = os.fstat(file.fileno())
    except (OSError, UnicodeError):
        return UNKNOWN
    if (status.st_size, status.st_mtime_ns) != (size, mtime_ns):
        return UNKNOWN
    return digest.intdigest() >> 1  # SQLite's integers are signed.
