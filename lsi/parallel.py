"""Threads, for work that releases the GIL. No process is started, and no work outlasts its call."""

import math
import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from lsi.errors import InputError
from lsi.tasks import Task

if TYPE_CHECKING:
    from threadpoolctl import ThreadpoolController

T = TypeVar("T")
R = TypeVar("R")

# Enough to even out, but few, since threads that fill neighbouring memory fight over its pages.
_RUNS_PER_THREAD = 4
_ROWS_IN_PIECE = 512

_jobs: int | None = None
_blas_lock = threading.Lock()
_blas_users = 0  # How many serial_blas blocks are open, in all threads.
_blas_limit = ExitStack()


def set_jobs(jobs: int | None) -> None:
    """Use this many cores from now on; with None, all that there are to use."""
    global _jobs
    if jobs is not None and (not isinstance(jobs, int) or jobs < 1):
        raise InputError(f"jobs must be a whole number of at least 1, not {jobs!r}")
    _jobs = jobs


def cores() -> int:
    """How many threads, or worker processes, to use."""
    if _jobs:
        return _jobs
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return math.ceil(min(usable or 1, cpu_quota()))


@cache
def cpu_quota(root: Path = Path("/sys/fs/cgroup"), own: Path = Path("/proc/self/cgroup")) -> float:
    """The container's CPU limit in cores, from control groups of version 2 or 1."""
    groups = [root]
    with suppress(OSError):
        group = Path(own.read_text().rpartition("0::/")[2].strip())
        groups += [root / folder for folder in (group, *group.parents)]
    sources = [[folder / "cpu.max"] for folder in groups]
    sources.append([root / "cpu/cpu.cfs_quota_us", root / "cpu/cpu.cfs_period_us"])
    quotas = [math.inf]
    for files in sources:
        with suppress(OSError, ValueError):  # No such file, or "max".
            quota, period = map(int, " ".join(file.read_text() for file in files).split())
            if quota > 0:  # Version 1 writes -1 for no limit.
                quotas.append(quota / period)
    return min(quotas)


def thread_map(function: Callable[[T], R], items: Sequence[T], *, worth: bool = True) -> list[R]:
    """``function`` of every item, in order. A thread that is free takes the next run of them.

    The calling thread is one of those, and the only one if the work is not ``worth`` another.
    """
    threads = min(cores(), len(items)) if worth else 1
    if threads <= 1:
        return [function(item) for item in items]
    size = math.ceil(len(items) / (_RUNS_PER_THREAD * threads))
    starts = range(0, len(items), size)
    waiting = deque(starts)
    runs: dict[int, list[R]] = {}

    def work() -> None:
        try:
            for start in drawn(waiting):
                runs[start] = [function(item) for item in items[start : start + size]]
        finally:
            waiting.clear()  # After an error, the other threads stop too.

    tasks = [Task(work) for _ in range(1, threads)]
    try:
        work()
        for task in tasks:
            task.result()
    finally:
        for task in tasks:
            task.wait()
    return [result for start in starts for result in runs[start]]


def pieces(rows: int, size: int = _ROWS_IN_PIECE) -> list[slice]:
    """So many rows of a tall array, in pieces that stay in the cache."""
    return [slice(start, start + size) for start in range(0, rows, size)]


def in_pieces(work: Callable[[slice], None], rows: int, *, worth: bool) -> None:
    """``work`` on each of the ``pieces``, which fills its own part of the result."""
    thread_map(work, pieces(rows), worth=worth)


def drawn(waiting: deque[T]) -> Iterator[T]:
    """Its items until none is left. Other threads may draw on it too."""
    with suppress(IndexError):
        while True:
            yield waiting.popleft()


def overlapped(
    function: Callable[[T], R], items: Iterable[T], worth: Callable[[T], bool]
) -> list[R]:
    """``function`` of every item, in order and one at a time.

    An item that is ``worth`` a thread is worked on while the next is being produced.
    """
    results: list[R] = []
    running: Task[R] | None = None
    try:
        for item in items:
            if running:
                results.append(running.result())
            if cores() > 1 and worth(item):
                running = Task(partial(function, item))
            else:
                running = None
                results.append(function(item))
    finally:
        if running:
            running.wait()
    return [*results, running.result()] if running else results


def ahead(items: Iterable[T], count: int) -> Iterator[T]:
    """``items``, of which ``count`` more have always been started than were handed out."""
    waiting: deque[T] = deque()
    for item in items:
        waiting.append(item)
        if len(waiting) > count:
            yield waiting.popleft()
    while waiting:
        yield waiting.popleft()


@contextmanager
def serial_blas() -> Iterator[None]:
    """Hold BLAS to one thread while any thread is inside this block, and share the work out here.

    OpenBLAS's threads spin while they wait. They take the cores from the sparse products between
    its calls, and on a busy machine they make a small eigenproblem a hundred times slower.
    """
    global _blas_users
    with _blas_lock:
        if not _blas_users:
            _blas_limit.enter_context(_thread_pools().limit(limits=1, user_api="blas"))
        _blas_users += 1
    try:
        yield
    finally:
        with _blas_lock:
            _blas_users -= 1
            if not _blas_users:
                _blas_limit.close()


def _start_in_child() -> None:
    """Whichever threads were inside ``serial_blas`` did not come along."""
    global _blas_lock, _blas_users
    _blas_lock, _blas_users = threading.Lock(), 0
    _blas_limit.close()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_start_in_child)


@cache
def _thread_pools() -> "ThreadpoolController":
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
