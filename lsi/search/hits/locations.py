"""Where a hit is, and whether it is still there."""

import os
from collections.abc import Sequence
from functools import lru_cache
from typing import Literal

from lsi.lines import line_at
from lsi.storage.file_digests import has_bytes_of
from lsi.storage.rows import FileRow, Record
from lsi.text.passages import sections

Staleness = Literal["changed", "gone"]

_MOST_BYTES_COMPARED = 1 << 27


def place(record: Record, offset: int) -> tuple[int | None, int | None]:
    """The page and the line of a character, as far as the document has them."""
    page = record.text.count("\f", 0, offset) + 1 if record.unit == "page" else None
    line = line_at(record.text, offset) if record.unit == "line" else None
    return page, line


def section(record: Record, span: tuple[int, int]) -> str:
    """The headings above a passage. A document that is not split is under none."""
    if not (record.split and record.structure):
        return ""
    [above] = sections([span], record.headings())
    return " > ".join(heading.text for heading in above)


def stale_files(files: Sequence[FileRow]) -> dict[str, Staleness]:
    """Those that are no longer as they were read."""
    stale: dict[str, Staleness] = {}
    for file in files:
        try:
            status = os.stat(file.path)  # noqa: PTH116 (a Path takes longer to make than this)
        except (FileNotFoundError, NotADirectoryError):
            stale[file.path] = "gone"
        except (OSError, UnicodeError):
            continue  # Out of reach just now, which tells nothing.
        else:
            if not _is_as_read(file, status):
                stale[file.path] = "changed"
    return stale


def _is_as_read(file: FileRow, status: os.stat_result) -> bool:
    """A copy has another time, so its bytes are looked at, if they are few enough for a query."""
    if status.st_size != file.size:
        return False
    if status.st_mtime_ns == file.mtime_ns:
        return True
    if file.size > _MOST_BYTES_COMPARED:
        return False
    return _has_its_bytes(file, status.st_mtime_ns, status.st_ctime_ns)


@lru_cache(maxsize=4096)
def _has_its_bytes(file: FileRow, mtime_ns: int, ctime_ns: int) -> bool:
    """Remembered until either time changes."""
    return has_bytes_of(file, file.path, mtime_ns)
