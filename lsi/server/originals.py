"""The file that a document came from, as a download. Nothing else in the server opens a file."""

import os
import stat
from collections.abc import Iterator
from io import FileIO
from pathlib import Path
from urllib.parse import quote

from starlette.exceptions import HTTPException
from starlette.responses import StreamingResponse
from starlette.types import Receive, Scope, Send

from lsi.search.reader.view import View
from lsi.storage.file_digests import UNKNOWN, digest_of_rest
from lsi.storage.rows import FileRow, Record

_CHUNK_SIZE = 1 << 20
# A pipe that takes the file's place at the last moment must not make us wait. Windows has neither.
_WITHOUT_WAITING = getattr(os, "O_NONBLOCK", 0) | getattr(os, "O_NOCTTY", 0)


class OpenFile(FileIO):
    """With its ``status`` as it was when it was opened, which is what every check goes by."""

    def __init__(self, path: str) -> None:
        super().__init__(path, opener=lambda path, flags: os.open(path, flags | _WITHOUT_WAITING))
        self.status = os.fstat(self.fileno())

    def has_been_written(self) -> bool:
        return os.fstat(self.fileno()).st_mtime_ns != self.status.st_mtime_ns


def original_of(view: View, record: Record) -> FileRow | None:
    """The file, if it is this document alone and all of it was read.

    A file of records may hold what was never meant to be found: rows or fields that were removed
    from the index, hidden sheets, or mail that is only marked as deleted.
    """
    if record.id != record.source:
        return None
    files = view.catalog.files_of([record])
    whole = (file for file in files if file.documents == 1 and not (file.skipped or file.gone))
    return next(whole, None)


def open_unchanged(file: FileRow) -> OpenFile | None:
    """None if it has changed, gone, or cannot be read."""
    try:
        if not Path(file.path).is_file():  # Merely opening a device can have an effect.
            return None
        opened = OpenFile(file.path)
    except (OSError, UnicodeError):
        return None
    if stat.S_ISREG(opened.status.st_mode) and _is_unchanged(opened, file):
        return opened
    opened.close()
    return None


def _is_unchanged(opened: OpenFile, file: FileRow) -> bool:
    """Whether the content is as it was indexed. If any time differs, its bytes decide."""
    status = opened.status
    if status.st_size != file.size:
        return False
    if (status.st_mtime_ns, status.st_ctime_ns) == (file.mtime_ns, file.ctime_ns):
        return True
    if file.digest == UNKNOWN:  # Format 1 kept none.
        return False
    digest = digest_of_rest(opened, file.size)
    opened.seek(0)
    return digest == file.digest


class Download(StreamingResponse):
    """Whatever the file is, a browser saves it, and neither shows nor runs it."""

    def __init__(self, file: FileRow) -> None:
        if not (opened := open_unchanged(file)):
            message = "the file has changed or gone since it was indexed: run `lsi index` again"
            raise HTTPException(409, message)
        self._opened = opened
        name = quote(Path(file.path).name, safe="")
        headers = {
            "Content-Disposition": f"attachment; filename*=UTF-8''{name}",
            "Content-Length": str(file.size),
            "Content-Security-Policy": "default-src 'none'; frame-ancestors 'none'; sandbox",
        }
        super().__init__(_chunks(opened, file), 200, headers, "application/octet-stream")

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        with self._opened:
            await super().__call__(scope, receive, send)


def _chunks(opened: OpenFile, file: FileRow) -> Iterator[bytes]:
    """A write to the file breaks the download off, before anything of that write is sent."""
    left = file.size
    while left:
        chunk = opened.read(min(left, _CHUNK_SIZE))
        if not chunk or opened.has_been_written():
            raise RuntimeError(f"{file.path} changed while it was being downloaded")
        left -= len(chunk)
        yield chunk
