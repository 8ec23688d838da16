"""Making a fork safe while other threads are at work, as in gunicorn and multiprocessing.

A child has only the thread that forked. Any lock that another thread held would stay held for ever.
"""

import functools
import os
import sys
import threading
from contextlib import nullcontext
from itertools import count
from typing import TYPE_CHECKING
from weakref import WeakValueDictionary

if TYPE_CHECKING or sys.version_info >= (3, 12):
    from functools import cached_property
else:

    class cached_property(functools.cached_property):
        """Without the lock that Python 3.11 shares among all the objects of a class."""

        def __init__(self, function):
            super().__init__(function)
            self.lock = nullcontext()


__all__ = ["Forkable", "cached_property"]

_numbers = count()
_alive: "WeakValueDictionary[int, Forkable]" = WeakValueDictionary()  # Oldest first.
_alive_lock = threading.RLock()
_held: list["Forkable"] = []  # During a fork.


class Forkable:
    """No fork happens while another thread holds ``_lock``. Do not make a Forkable under one."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        with _alive_lock:
            _alive[next(_numbers)] = self

    def start_in_child(self) -> None:
        """Forget what the parent's threads were doing. ``_lock`` is a new one by now."""


def _before_fork() -> None:
    _alive_lock.acquire()
    for each in list(_alive.values()):
        each._lock.acquire()
        _held.append(each)


def _in_parent() -> None:
    while _held:
        _held.pop()._lock.release()
    _alive_lock.release()


def _in_child() -> None:
    global _alive_lock
    _alive_lock = threading.RLock()
    while _held:
        each = _held.pop()
        each._lock = threading.RLock()
        each.start_in_child()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_before_fork, after_in_parent=_in_parent, after_in_child=_in_child)
