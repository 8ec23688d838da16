"""Telling a deleted file from one that is only out of reach."""

import os
from collections.abc import Sequence
from pathlib import Path

from lsi.sources import SourceFile

_mounts: dict[int, str] = {}


def mount_of(file: SourceFile) -> str:
    """Where the file's disk is mounted. Device numbers change between boots; this does not."""
    known = _mounts.get(file.device)
    if known is None or not file.path.startswith(known):
        parents = Path(file.path).parents
        known = _mounts[file.device] = str(next(filter(os.path.ismount, parents), parents[-1]))
    return known


def has_gone(path: str, mount: str, roots: Sequence[str]) -> bool:
    """Whether ``path`` is certainly deleted.

    It is not if it is merely left out or unreadable, if its disk is not mounted, if it lies behind
    a dangling link, or if the source that held it is now empty, as a bare mount point is.
    """
    try:
        Path(path).lstat()
    except (FileNotFoundError, NotADirectoryError):
        nearest = next(filter(os.path.lexists, Path(path).parents))
        try:
            bare = str(nearest) in roots and not any(nearest.iterdir())
            return os.path.ismount(mount) and nearest.exists() and not bare
        except OSError:
            return False
    except (OSError, UnicodeError):
        return False
    return False
