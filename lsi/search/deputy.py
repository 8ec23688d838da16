"""A worker process that answers queries on an index in its parent's place."""

import threading
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Generic, NamedTuple, TypeVar

from lsi.parallel import set_jobs
from lsi.search.reader.view import View
from lsi.search.searcher import Request, Searcher
from lsi.storage.snapshot import OutdatedError
from lsi.storage.store import Store

if TYPE_CHECKING:
    from lsi.workers import Process

R = TypeVar("R")
SearchMethod = Callable[[Searcher, Sequence[str], Request], list[R]]

_IDLE_SECONDS = 30.0  # After so long without work, a deputy gives its memory back.


class Job(NamedTuple, Generic[R]):
    """Some queries, and the one commit from which they are to be answered."""

    method: SearchMethod[R]
    texts: Sequence[str]
    request: Request
    commit: bytes  # Its manifest.

    @classmethod
    def on(
        cls, searcher: Searcher, method: SearchMethod[R], texts: Sequence[str], request: Request
    ) -> "Job[R]":
        return cls(method, texts, request, searcher.view.catalog.encoded_manifest)


class Deputy(threading.Thread):
    """A worker, and the thread that sees it from its start to its end. Callers talk to it directly.

    Before it takes any work, the worker warms up on a ``rehearsal``.
    """

    def __init__(self, folder: Path, rehearsal: Job[R]) -> None:
        from lsi.workers import start_process  # Of no use to a single query.

        super().__init__(target=self._oversee, args=[start_process], daemon=True)
        self.has_started_up = False  # It stays so if the worker cannot be started.
        self._folder = folder
        self._rehearsal = rehearsal
        self._process: Process | None = None
        self._in_use = threading.Lock()
        self._in_use.acquire()
        self._last_used = 0.0
        self._is_dismissed = threading.Event()
        self.start()

    def take(self) -> bool:
        """If it is ready and free, it is the caller's until ``release``."""
        return not self._is_dismissed.is_set() and self._in_use.acquire(blocking=False)

    def release(self) -> None:
        self._last_used = time.monotonic()
        self._in_use.release()

    def answers(self, job: Job[R]) -> list[R] | None:
        """None if anything is amiss. The caller then answers, and meets any error for itself."""
        assert self._process
        if self._process.has_ended():  # Writing to it would end a program that heeds SIGPIPE.
            self.dismiss()
            return None
        try:
            return self._process.run(_answers, self._folder, job)
        except Exception:
            return None
        except BaseException:  # After Ctrl-C, the next caller would read this call's answer.
            self.dismiss()
            raise

    def dismiss(self) -> None:
        self._is_dismissed.set()
        if self._process:
            self._process.kill()

    def await_end(self) -> None:
        """Of the worker, once dismissed. In a signal handler, ``join`` could wait for ever."""
        if self._process:
            self._process.wait()

    def disown(self) -> None:
        """In a forked child."""
        if self._process:
            self._process.disown()

    def _oversee(self, start_process: Callable[[], "Process | None"]) -> None:
        if not (process := start_process()):
            return
        self._process = process
        if not self._is_dismissed.is_set() and process.is_ready():
            self.answers(self._rehearsal)
            self.has_started_up = not process.has_ended()
            self.release()
            self._retire_when_idle()
        process.kill()
        process.close()

    def _retire_when_idle(self) -> None:
        """Ends with the deputy taken for good, unless Ctrl-C made a caller forget it."""
        while not self._is_dismissed.wait(_IDLE_SECONDS):
            if time.monotonic() - self._last_used >= _IDLE_SECONDS and self.take():
                return
        self._in_use.acquire(timeout=_IDLE_SECONDS)


# The rest runs in the worker.

_store: Store | None = None
_searcher: Searcher | None = None


def _answers(folder: Path, job: Job[R]) -> list[R]:
    global _store, _searcher
    if _store is None:
        set_jobs(1)
        # It waits for no lock: a writer may be waiting for the parent, which is waiting for this.
        _store = Store.open(folder, timeout=0)
    snapshot = _store.snapshot()
    if snapshot.catalog.encoded_manifest != job.commit:
        raise OutdatedError
    if _searcher is None or _searcher.view.snapshot is not snapshot:
        _searcher = Searcher(View(snapshot))
    return job.method(_searcher, job.texts, job.request)
