"""Native parsers run in a process of their own, so that a file which breaks one costs only itself.

The parser is a generator that lives in a worker, and is asked for one item at a time.
"""

import errno
import os
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any, TypeVar

from lsi.errors import InputError
from lsi.sources import limits
from lsi.sources.formats import confinement
from lsi.sources.formats.confinement import Allowance

if TYPE_CHECKING:
    from lsi.workers import Workers

T = TypeVar("T")

_REMEDY = "check what it holds, or split it"


class ParserError(InputError):
    """The parser has ended, so no more of the file can be read."""


def isolated(parse: Callable[..., Iterator[T]], *arguments: object, size: int) -> Iterator[T]:
    """The items of ``parse(*arguments)``, within the limits for a file of ``size`` bytes.

    ``parse`` must be importable, and its arguments and items fit to be pickled.
    """
    allowance = Allowance(limits.parser_memory(size), limits.parser_seconds(size))
    shared = _shared.get()
    if shared and shared.is_free():
        yield from shared.run(parse, arguments, allowance)
    else:
        with closing(_ParserProcess()) as own:
            yield from own.run(parse, arguments, allowance)


@contextmanager
def shared_parser_process() -> Iterator[None]:
    """The files that this thread reads within the block share a process, which ends with it."""
    with closing(_ParserProcess()) as process:
        token = _shared.set(process)
        try:
            yield
        finally:
            _shared.reset(token)


def keep_parser_process() -> None:
    """As ``shared_parser_process``, for the rest of a worker's life."""
    if _shared.get() is None:
        _shared.set(_ParserProcess())


class _ParserProcess:
    """Started when a file needs it, and again after a file has broken it."""

    def __init__(self) -> None:
        self._owner = os.getpid()  # A forked child must leave its parent's process alone.
        self._worker: Workers | None = None
        self._is_busy = False
        self._can_start = True

    def is_free(self) -> bool:
        return self._owner == os.getpid() and not self._is_busy

    def run(
        self, parse: Callable[..., Iterator[T]], arguments: tuple[object, ...], allowance: Allowance
    ) -> Iterator[T]:
        self._is_busy = True
        try:
            if not self._start(allowance):
                yield from parse(*arguments)
                return
            self._call(allowance, confinement.begin, parse, arguments, allowance)
            while items := self._call(allowance, confinement.advance):
                yield from items
        finally:
            self._is_busy = False

    def close(self) -> None:
        worker, self._worker = self._worker, None
        if worker and self._owner == os.getpid():
            worker.close()

    def _start(self, allowance: Allowance) -> bool:
        """False where no process can be started, as in a frozen program."""
        from lsi.workers import Workers  # Of no use to a query.

        if self._worker and self._worker.has_lost_one():  # While idle, so no file is to blame.
            self.close()
        if not self._worker:
            self._worker = Workers(1)
            self._can_start = self._call(allowance, os.getpid) != os.getpid()
        return self._can_start

    def _call(self, allowance: Allowance, function: Callable[..., Any], *arguments: object) -> Any:
        from lsi.workers import NoAnswerError, WorkerLostError

        assert self._worker
        patience = limits.PARSER_PATIENCE * allowance.seconds
        try:
            return self._worker.submit(function, *arguments).result(patience)
        except NoAnswerError:
            self.close()
            raise _for_now(f"its parser gave no answer in {patience:,.0f} s: try again") from None
        except WorkerLostError as lost:
            self.close()
            raise _explained_end(lost.code, allowance) from None
        except MemoryError:
            self.close()
            raise _explained_memory("needed", allowance) from None
        except KeyboardInterrupt:  # The parser is still at work.
            self.close()
            raise


_shared: ContextVar[_ParserProcess | None] = ContextVar("parser_process", default=None)


def _explained_end(code: int, allowance: Allowance) -> Exception:
    if sys.platform != "win32":
        if code == -signal.SIGPROF:
            limit = f"{allowance.seconds:,.0f} s of processor time, the limit for its size"
            return ParserError(f"its parser took over {limit}: {_REMEDY}")
        if code in (-signal.SIGKILL, -signal.SIGTERM):
            return _for_now("its parser was killed, perhaps for want of memory: try again")
    # Native code aborts when it is refused memory, just as it does on a fault of its own.
    return _explained_memory("crashed, or needed", allowance)


def _explained_memory(verb: str, allowance: Allowance) -> Exception:
    if confinement.has_lower_limit(allowance):
        return _for_now(f"its parser {verb} more memory than `ulimit -v` allows: {_REMEDY}")
    limit = f"{allowance.memory // limits.MB:,} MB of memory, the limit for its size"
    return ParserError(f"its parser {verb} over {limit}: {_REMEDY}")


def _for_now(reason: str) -> OSError:
    """A refusal by the system, after which the next run tries the file again."""
    return OSError(errno.EAGAIN, reason)
