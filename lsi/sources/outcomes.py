"""What walking and reading yield, besides documents."""

from dataclasses import dataclass
from typing import NamedTuple

from lsi.errors import InputError
from lsi.records import Document, Skipped

STDIN = "-"


class SourceFile(NamedTuple):
    """An absolute path, or ``-``, with what tells a changed file from an unchanged one unread.

    ``in_folder`` is set if the user named only a folder above it.
    """

    path: str
    size: int
    mtime_ns: int
    ctime_ns: int
    device: int
    in_folder: bool = False


@dataclass(frozen=True, slots=True)
class Notice:
    """A choice made on the user's behalf. The same choice always has the same text."""

    path: str
    text: str


@dataclass(frozen=True, slots=True)
class Unavailable(Skipped):
    """The system refused the file or folder. It may work next time, so it has not gone."""

    @classmethod
    def because(cls, path: str, error: OSError) -> "Unavailable":
        return cls(path, f"cannot be read: {error.strerror}")


@dataclass(frozen=True, slots=True)
class Empty(Skipped):
    """The file was read, and holds nothing."""

    reason: str = "empty"


@dataclass(frozen=True, slots=True)
class Junk(Empty, Unavailable):
    """A minified or generated file within a folder.

    As with an empty file, what it once held has gone. As with an unavailable one, its bytes alone
    do not settle the next run, in which the user may name it.
    """

    @classmethod
    def of_kind(cls, path: str, kind: str) -> "Junk":
        return cls(path, f"looks like {kind}: name the file to index it")


Item = Document | Skipped | Notice


def failure(path: str, error: Exception) -> Skipped:
    """Whatever a reader raised, as a reason."""
    if isinstance(error, InputError):
        return Skipped(path, str(error))
    if isinstance(error, OSError) and error.errno:
        return Unavailable.because(path, error)
    if isinstance(error, MemoryError):
        return Unavailable(path, "too large for the free memory: split it")
    if isinstance(error, RecursionError):  # Parts within parts, each within its own limit.
        return Skipped(path, "nested too deeply to be read: flatten it")
    cause = f"{type(error).__name__}: {' '.join(str(error).split())[:100]}"
    return Skipped(path, f"could not be parsed ({cause}): save or export it again")
