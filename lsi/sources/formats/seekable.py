"""A file for a library that reads it out of order."""

import io
from pathlib import Path

from lsi.sources.opening import ByteFile
from lsi.sources.outcomes import STDIN


def seekable(file: ByteFile) -> str | io.BytesIO:
    """Its path, or else its bytes, if they are piped or gzipped."""
    if file.path != STDIN:
        with Path(file.path).open("rb") as stored:
            if stored.read(len(file.head)) == file.head:
                return file.path
    return file.whole()
