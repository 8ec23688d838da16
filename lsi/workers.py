"""Worker processes, for work that holds the GIL or that may crash.

A worker is a fresh interpreter that imports lsi and not the user's script, so that needs no
``__main__`` guard. Pickled calls go to its standard input, and it ends as soon as that is closed,
as it is when the parent dies.
"""

import gc
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import CancelledError, Future, wait
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import IO, Any, Generic, Self, TypeVar

from lsi.errors import LsiError
from lsi.parallel import cores
from lsi.tasks import Task

R = TypeVar("R")

_PROGRAM = "import sys; sys.path[:] = sys.argv[1:]; from lsi.workers import serve; serve()"
_READY = b"lsi worker ready\n"
_LENGTH_BYTES = 8
_PIPE_SIZE = 1 << 20  # The most that Linux allows by default.
_BUFFER_SIZE = 1 << 16  # The hits of a query come in one read.
_PR_SET_PDEATHSIG = 1


class WorkerLostError(LsiError):
    """A worker has ended during a call. ``code`` is its exit code, or a signal's negative."""

    def __init__(self, code: int) -> None:
        cause = f"signal {-code}" if code < 0 else f"exit code {code}"
        super().__init__(
            f"a worker process ended early ({cause}), and the index is unchanged: memory may "
            "have run out, so try again with fewer --jobs, or with --jobs 1 for no workers"
        )
        self.code = code


class NoAnswerError(Exception):
    """A worker is still at a call after the time that it was given."""


class Call(Generic[R]):
    """A call that a worker has been given. ``result`` waits for it, and raises what it raised."""

    def __init__(self, answer: Future[bytes]) -> None:
        self._answer = answer

    def result(self, timeout: float | None = None) -> R:
        if timeout is not None and wait([self._answer], timeout).not_done:
            raise NoAnswerError
        # Unpickled by the thread that uses it, as malloc keeps each thread's memory apart.
        result: R = _result_of(self._answer.result())
        return result


class Workers:
    """Up to ``count`` processes, or one for each core, each started when it is first needed.

    Leaving the ``with`` block ends them all. Where none can be started, this one does the work.
    """

    def __init__(self, count: int | None = None) -> None:
        self._count = count or cores()
        self._waiting: queue.SimpleQueue[tuple[bytes, Future[bytes]] | None] = queue.SimpleQueue()
        self._unanswered: set[Future[bytes]] = set()
        self._overseers: list[Task[None]] = []  # Each waits on a process of its own.
        self._started: list[Process] = []
        self._lock = threading.Lock()
        self._is_closed = False
        self._in_process = threading.Lock()  # PDFium, for one, is not safe in two threads.

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            for process in self._started:
                process.kill()
        self._waiting.put(None)
        for overseer in self._overseers:
            overseer.wait()
        for process in self._started:
            process.close()

    def submit(self, function: Callable[..., R], *arguments: object) -> Call[R]:
        """``function`` must be importable, and its arguments and result fit to be pickled."""
        call = pickle.dumps((function, arguments))
        answer: Future[bytes] = Future()
        with self._lock:
            if self._is_closed:
                raise CancelledError
            if len(self._overseers) < min(len(self._unanswered) + 1, self._count):
                with suppress(RuntimeError):
                    self._overseers.append(Task(self._oversee, needs_thread=True))
            if self._overseers:
                self._unanswered.add(answer)
                self._waiting.put((call, answer))
                return Call(answer)
        answer.set_result(self._call(call, None))
        return Call(answer)

    def has_lost_one(self) -> bool:
        return any(process.has_ended() for process in self._started if process.has_greeted)

    def _oversee(self) -> None:
        own_process = cache(self._start)
        while self._answer_next(own_process):
            pass
        self._waiting.put(None)  # For the next overseer.

    def _answer_next(self, own_process: Callable[[], "Process | None"]) -> bool:
        """False once there will be no more calls."""
        if not (waiting := self._waiting.get()):
            return False
        call, answer = waiting
        try:
            settle = partial(answer.set_result, self._call(call, own_process()))
        except BaseException as error:
            settle = partial(answer.set_exception, error)
        self._unanswered.remove(answer)  # First, or the caller's next call might start a process.
        settle()
        return True

    def _call(self, call: bytes, process: "Process | None") -> bytes:
        if self._is_closed:
            raise CancelledError
        if process:
            return process.call(call)
        with self._in_process:
            return _answer(call)

    def _start(self) -> "Process | None":
        with self._lock:
            if self._is_closed:
                raise CancelledError
            if not (process := start_process()):
                return None
            self._started.append(process)
        if process.is_ready():
            return process
        if self._is_closed:
            raise CancelledError
        return None


class Process:
    """One worker, for one thread at a time. It dies with the thread that started it."""

    def __init__(self) -> None:
        self._popen = subprocess.Popen(
            [sys.executable, "-c", _PROGRAM, *map(str, sys.path)],
            bufsize=_BUFFER_SIZE,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,  # Ctrl-C is for the parent, which then ends its workers.
        )
        assert self._popen.stdin
        assert self._popen.stdout
        self._calls, self._answers = self._popen.stdin, self._popen.stdout
        _widen(self._calls)
        _widen(self._answers)
        self.has_greeted = False

    def is_ready(self) -> bool:
        """Wait for the greeting, past anything that Python's start-up files print."""
        self.has_greeted = any(line.endswith(_READY) for line in self._answers)
        return self.has_greeted

    def has_ended(self) -> bool:
        return self._popen.poll() is not None

    def run(self, function: Callable[..., R], *arguments: object) -> R:
        result: R = _result_of(self.call(pickle.dumps((function, arguments))))
        return result

    def call(self, call: bytes) -> bytes:
        try:
            _send(self._calls, call)
            return _receive(self._answers)
        except (OSError, EOFError):
            raise WorkerLostError(self._popen.wait()) from None

    def kill(self) -> None:
        self._popen.kill()

    def wait(self) -> None:
        self._popen.wait()

    def close(self) -> None:
        self.wait()
        self._answers.close()
        with suppress(OSError):  # Part of a call may be left unsent.
            self._calls.close()

    def disown(self) -> None:
        """In a forked child, which must not send what the parent had yet to flush."""
        self._popen.poll()  # Which finds that it is no child of this process.
        for pipe in (self._calls, self._answers):
            pipe.raw.close()  # type: ignore[attr-defined]


def start_process() -> Process | None:
    """None where no process can be started."""
    if _has_interpreter():
        with suppress(OSError):
            return Process()
    return None


def serve() -> None:
    """A worker's whole life: answer each call with its result, or with what it raised."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Windows sends it to a whole console.
    _end_with_parent()
    gc.set_threshold(200_000)  # Records are many small objects, with no cycles to collect.
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # What a library prints must not get among the answers.
    calls: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=[calls], daemon=True).start()
    answers.write(_READY)
    answers.flush()
    while True:
        _send(answers, _answer(calls.get()))


def _end_with_parent() -> None:
    """Have Linux kill this process when the thread that started it, and waits on it, ends.

    ``_listen`` is not enough if native code holds the GIL, or a fork of the parent holds the pipe.
    """
    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))


def _listen(calls: queue.SimpleQueue[bytes]) -> None:
    """In a thread of its own, so that the parent's death is noticed even during a long call."""
    try:
        while True:
            calls.put(_receive(sys.stdin.buffer))
    finally:
        os._exit(1)


def _answer(call: bytes) -> bytes:
    answer: tuple[Any, Exception | None]
    try:
        function, arguments = pickle.loads(call)
        answer = function(*arguments), None
    except Exception as error:
        answer = None, error
    return pickle.dumps(answer)


def _result_of(answer: bytes) -> Any:
    result, error = pickle.loads(answer)
    if error:
        raise error
    return result


def _send(pipe: IO[bytes], message: bytes) -> None:
    pipe.write(len(message).to_bytes(_LENGTH_BYTES) + message)  # So the reader wakes only once.
    pipe.flush()


def _receive(pipe: IO[bytes]) -> bytes:
    length = int.from_bytes(_read_exactly(pipe, _LENGTH_BYTES))
    return _read_exactly(pipe, length)


def _read_exactly(pipe: IO[bytes], size: int) -> bytes:
    data = pipe.read(size)
    if len(data) < size:
        raise EOFError
    return data


def _widen(pipe: IO[bytes]) -> None:
    """Each read of a pipe waits for the GIL anew, so a message should take few of them."""
    if sys.platform == "linux":
        import fcntl

        with suppress(OSError):
            fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, _PIPE_SIZE)


def _has_interpreter() -> bool:
    """In a frozen or an embedding program, ``sys.executable`` would start that program again."""
    is_python = Path(sys.executable or "").name.lower().startswith("python")
    return is_python and not getattr(sys, "frozen", False)
