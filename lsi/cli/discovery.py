"""Finding the index of the project that the working directory is in."""

import os
from pathlib import Path

from lsi.errors import InputError

DEFAULT_INDEX = Path(".lsi")


def nearest_index(folder: Path) -> Path:
    """If ``folder`` is the default and is not here, the first one in a folder above, as in git."""
    if folder != DEFAULT_INDEX or folder.exists():
        return folder
    above = (parent / DEFAULT_INDEX for parent in Path.cwd().parents)
    return next((each for each in above if _is_trusted(each)), folder)


def not_from_below(folder: Path) -> Path:
    """For a command that discards something, and so must not reach an index out of sight."""
    if (above := nearest_index(folder)) != folder:
        raise InputError(f"there is no index at {folder}: to change the one above, give -i {above}")
    return folder


def _is_trusted(folder: Path) -> bool:
    """Someone else's, as in /tmp, could name our files as its sources, and so get their text."""
    try:
        owner = folder.stat().st_uid
    except OSError:
        return False
    return folder.is_dir() and (not hasattr(os, "geteuid") or owner in (0, os.geteuid()))
