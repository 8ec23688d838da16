"""Making what was written survive a power cut."""

import errno
import os
import sys
from contextlib import suppress
from pathlib import Path


def sync_file(descriptor: int) -> None:
    """On macOS, fsync only hands the data to the drive, which may keep it in its cache."""
    if sys.platform == "darwin":
        import fcntl

        with suppress(OSError):  # Some file systems lack it, such as those on a network.
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
            return
    os.fsync(descriptor)


def sync_folder(folder: Path) -> None:
    """Make the names in ``folder`` durable. Windows needs no such call, and has none."""
    if os.name != "posix":
        return
    try:
        descriptor = os.open(folder, os.O_RDONLY)
    except PermissionError:  # A folder that may be entered but not listed cannot be opened.
        os.sync()
        return
    try:
        sync_file(descriptor)
    except OSError as error:
        if error.errno != errno.EINVAL:  # With which a file system says that it syncs no folders.
            raise
    finally:
        os.close(descriptor)


def make_folder(folder: Path) -> None:
    """With any folders above it that are missing, all of them durable."""
    missing = [each for each in folder.parents if not each.exists()]
    folder.mkdir(parents=True, exist_ok=True)
    for each in (folder, *missing):
        sync_folder(each.parent)
