"""Within a parser's own process: the parser at work, and the limits that the system holds it to.

Linux has both limits, macOS that on time, and Windows neither.
"""

import mmap
import os
import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from pathlib import Path
from typing import NamedTuple

_OWN_SIZE = 512 << 20  # More than a process takes with every parser loaded.
_INSTANT = 1e-6  # A timer of zero seconds would never ring.


class Allowance(NamedTuple):
    """For one file: bytes of memory beyond what the process has, and seconds of processor time."""

    memory: int
    seconds: float


class _Parse(NamedTuple):
    items: Iterator[object]
    address_space: int | None
    deadline: float  # In processor time.


_current: _Parse | None = None


def begin(
    parse: Callable[..., Iterator[object]], arguments: tuple[object, ...], allowance: Allowance
) -> None:
    global _current
    if _current is None:
        _prepare_process()

    def items() -> Iterator[object]:  # So that nothing is parsed before the limits hold.
        yield from parse(*arguments)

    size = _address_space()
    address_space = size + allowance.memory if size else None
    _current = _Parse(items(), address_space, time.process_time() + allowance.seconds)


def advance() -> list[object]:
    """The next item in a list, which is empty at the end."""
    assert _current
    with _time_limit(_current.deadline), _memory_limit(_current.address_space):
        return list(islice(_current.items, 1))


def has_lower_limit(allowance: Allowance) -> bool:
    """Whether a limit that the user has set, and a parser inherits, may be met before ours."""
    if sys.platform == "win32":
        return False
    import resource

    limit, _ = resource.getrlimit(resource.RLIMIT_AS)
    return limit != resource.RLIM_INFINITY and limit < allowance.memory + _OWN_SIZE


def _prepare_process() -> None:
    # Arrow's own allocator reserves gigabytes that it never uses, and the limit would count them.
    os.environ["ARROW_DEFAULT_MEMORY_POOL"] = "system"
    with suppress(OSError):  # If the machine runs out of memory first, Linux is to end this.
        Path("/proc/self/oom_score_adj").write_text("1000")
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # A crash leaves no file behind.
        # The timer's signal ends the process with no help from Python, which a parser may block.
        signal.signal(signal.SIGPROF, signal.SIG_DFL)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGPROF])


def _address_space() -> int | None:
    """Its present size in bytes, which only Linux tells."""
    try:
        return int(Path("/proc/self/statm").read_text().split()[0]) * mmap.PAGESIZE
    except OSError:
        return None


@contextmanager
def _time_limit(deadline: float) -> Iterator[None]:
    if sys.platform == "win32":
        yield
        return
    signal.setitimer(signal.ITIMER_PROF, max(deadline - time.process_time(), _INSTANT))
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)


@contextmanager
def _memory_limit(address_space: int | None) -> Iterator[None]:
    if address_space is None:
        yield
        return
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_AS)
    lowest = address_space if soft == resource.RLIM_INFINITY else min(soft, address_space)
    resource.setrlimit(resource.RLIMIT_AS, (lowest, hard))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_AS, (soft, hard))
