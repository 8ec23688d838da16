"""Calls that run in the background, on threads that wait a moment for the next.

Starting a thread takes a tenth of a warm query. ``concurrent.futures`` would keep its threads
through a fork, and refuses work from a thread that outlives the main one, and from ``atexit``.
"""

import os
import sys
import threading
from collections.abc import Callable
from typing import Any, Generic, TypeVar

R = TypeVar("R")

_IDLE_SECONDS = 1.0


class Task(Generic[R]):
    """A call that starts at once. ``result`` waits for it, and raises what it raised.

    Where no thread can be started, as in Python 3.12's ``atexit``, the caller runs it there and
    then. One that ``needs_thread`` raises RuntimeError instead.
    """

    def __init__(self, work: Callable[[], R], *, needs_thread: bool = False) -> None:
        self._work = work
        self._error: BaseException | None = None
        self._running = _held_lock()
        self._process = os.getpid()
        try:
            runner = _idle_runner() or _Runner()
        except RuntimeError:
            if needs_thread:
                raise
            runner = None
        if runner:
            runner.give(self)
        else:
            self._run()
            self._running.release()

    def wait(self) -> None:
        """In a forked child, or while Python finalises, no thread is left to wait for."""
        if self._process == os.getpid() and not sys.is_finalizing():
            with self._running:
                pass

    def result(self) -> R:
        self.wait()
        if self._error:
            raise self._error
        if not hasattr(self, "_result"):
            raise RuntimeError("a call in the background was cut short by a fork or by the exit")
        return self._result

    def _run(self) -> None:
        try:
            self._result = self._work()
        except BaseException as error:
            self._error = error
        del self._work  # It may hold much memory.


class _Runner(threading.Thread):
    """Whoever starts one, or takes it from ``_idle``, must ``give`` it a task, or None to end."""

    def __init__(self) -> None:
        super().__init__(name="lsi", daemon=True)
        self._task: Task[Any] | None = None
        self._given = _held_lock()
        self.start()

    def give(self, task: Task[Any] | None) -> None:
        self._task = task
        self._given.release()

    def run(self) -> None:
        while task := self._next_task():
            task._run()
            _idle.append(self)  # Before its caller goes on, and perhaps has another.
            task._running.release()
            del task

    def _next_task(self) -> Task[Any] | None:
        if not self._given.acquire(timeout=_IDLE_SECONDS):
            try:
                _idle.remove(self)
                return None
            except ValueError:  # It has just been taken.
                self._given.acquire()
        task, self._task = self._task, None
        return task


# The latest is taken first, since the allocator keeps what each thread has freed apart.
_idle: list[_Runner] = []


def _idle_runner() -> _Runner | None:
    try:
        return _idle.pop()
    except IndexError:
        return None


def _held_lock() -> threading.Lock:
    lock = threading.Lock()
    lock.acquire()
    return lock


def _end_idle_threads() -> None:
    """So that a program can fork between two calls, and have no thread of ours."""
    while runner := _idle_runner():
        runner.give(None)
        runner.join()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_end_idle_threads, after_in_child=_idle.clear)
