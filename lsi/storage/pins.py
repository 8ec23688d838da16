"""A second lock for ``pinned``, on the index's folder, which copying that folder cannot drop.

SQLite's own is a POSIX lock, and a process loses those when it closes any descriptor of the file.
Windows has no such fault, and where a folder cannot be locked, SQLite's lock is all there is.
"""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

if sys.platform != "win32":
    import fcntl

_PAUSE = 0.01


class Pins:
    """Use it only under SQLite's lock: a shared one to ``hold``, and the exclusive one to wait."""

    def __init__(self, folder: Path | None) -> None:
        self._folder = folder
        self._held: set[int] = set()

    @contextmanager
    def hold(self) -> Iterator[None]:
        descriptor = None
        if self._folder and sys.platform != "win32":
            with suppress(OSError):
                descriptor = os.open(self._folder, os.O_RDONLY)
                self._held.add(descriptor)
                fcntl.flock(descriptor, fcntl.LOCK_SH | fcntl.LOCK_NB)
        held = self._held
        try:
            yield
        finally:
            if descriptor in held:
                held.remove(descriptor)
                _release(descriptor)

    def wait_for_none(self, timeout: float) -> bool:
        """Whether no process had a pin in time."""
        deadline = time.monotonic() + timeout
        while self._are_any():
            if time.monotonic() >= deadline:
                return False
            time.sleep(_PAUSE)
        return True

    def start_in_child(self) -> None:
        """The parent's stay held, as closing does not unlock what another process has open too."""
        while self._held:
            os.close(self._held.pop())
        self._held = set()

    def _are_any(self) -> bool:
        if self._folder and sys.platform != "win32":
            with suppress(OSError):
                descriptor = os.open(self._folder, os.O_RDONLY)
                try:
                    fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
                except BlockingIOError:
                    return True
                finally:
                    _release(descriptor)
        return False


def _release(descriptor: int) -> None:
    if sys.platform != "win32":
        with suppress(OSError):
            fcntl.flock(descriptor, fcntl.LOCK_UN)
    os.close(descriptor)
