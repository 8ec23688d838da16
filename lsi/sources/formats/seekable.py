"""A file for a parser that reads it out of order, in another process."""

import io
from pathlib import Path
from typing import NamedTuple

from lsi.sources.opening import ByteFile


class Seekable(NamedTuple):
    source: str | io.BytesIO
    size: int

    def read(self) -> bytes:
        if isinstance(self.source, str):
            return Path(self.source).read_bytes()
        return self.source.getvalue()


def seekable(file: ByteFile) -> Seekable:
    """Its path, or else its bytes, if they are piped, gzipped or attached to a message."""
    path = Path(file.path)
    if path.is_absolute() and _holds(path, file):
        # A name such as /dev/stdin would mean something else to the other process.
        real = path.resolve() if path.parts[1] in ("dev", "proc") else path
        if real.exists():
            return Seekable(str(real), file.size)
    data = file.whole()
    return Seekable(data, len(data.getvalue()))


def _holds(path: Path, file: ByteFile) -> bool:
    try:
        if not path.is_file() or path.stat().st_size != file.size:
            return False
        with path.open("rb") as stored:
            return stored.read(len(file.head)) == file.head
    except (OSError, ValueError):  # An attachment may have any name at all.
        return False
