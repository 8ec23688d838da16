"""Sharing queries with worker processes, since most of a query holds Python's lock.

Threads that query at once only take turns, and a long batch would keep to one core. So once queries
have had to wait for some time, a worker is started as this process's *deputy*, and takes those
that would have waited.
"""

import time
import weakref
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from typing import Generic, TypeVar

from lsi.forking import Forkable
from lsi.parallel import cores, drawn
from lsi.search.deputy import Deputy, Job, SearchMethod
from lsi.search.searcher import Request, Searcher
from lsi.storage.store import Store
from lsi.tasks import Task

R = TypeVar("R")

# The waiting that earns a deputy, which is about the time that one takes to start.
_WAITING_SECONDS = 0.5
# Each has caches of its own, and this process has to unpack the answers of them all.
_MAX_DEPUTIES = 7
_SHARE = 64  # The queries of a batch that are handed over at once.
# A commit may have to wait a moment for a deputy, as for any other process that reads.
_LEAST_TIMEOUT = 1.0


@dataclass
class _Share(Generic[R]):
    job: Job[R]
    answers: list[R] | None = None


class Crew(Forkable):
    """This process, and the deputies of one index. Who answers makes no difference to an answer."""

    def __init__(self, store: Store) -> None:
        super().__init__()
        self._store = store
        self._is_possible = store.folder is not None and store.timeout >= _LEAST_TIMEOUT
        self._deputies: list[Deputy] = []
        self.start_in_child()
        weakref.finalize(self, _dismiss, self._deputies)

    def start_in_child(self) -> None:
        while self._deputies:
            self._deputies.pop().disown()
        self._busy_threads = 0  # Those that are answering in this process.
        self._waited = 0.0  # Since the last deputy was started.

    def close(self) -> None:
        with self._lock:
            self._is_possible = False
        _dismiss(self._deputies)
        for deputy in self._deputies:
            deputy.await_end()

    def answers(
        self,
        method: SearchMethod[R],
        texts: Sequence[str],
        request: Request,
        on_latest: Callable[[Callable[[Searcher], list[R]]], list[R]],
        known: Searcher | None,
    ) -> list[R]:
        """What ``method`` gives on the latest commit. ``on_latest`` runs a function on that.

        Beside a busy thread, even reading the manifest means waiting for the GIL several times. So
        a deputy is offered the last ``known`` commit, and sees for itself that it is the latest.
        """
        if not self._is_possible:
            return on_latest(lambda searcher: method(searcher, texts, request))
        if self._busy_threads and known and not _is_batch(texts):
            answers = self._delegated(Job.on(known, method, texts, request), known)
            if answers is not None:
                return answers
        answer = self._of_batch if _is_batch(texts) else self._here
        with self._being_busy():
            return on_latest(lambda each: answer(Job.on(each, method, texts, request), each))

    def _delegated(self, job: Job[R], known: Searcher) -> list[R] | None:
        share = _Share(job)
        if self._store.is_last_known(known.view.snapshot) and (deputy := self._free_deputy()):
            _hand_over(deque([share]), deputy)
        return share.answers

    @contextmanager
    def _being_busy(self) -> Iterator[None]:
        with self._lock:
            self._busy_threads += 1
        try:
            yield
        finally:
            with self._lock:
                self._busy_threads -= 1

    def _of_batch(self, job: Job[R], searcher: Searcher) -> list[R]:
        starts = range(0, len(job.texts), _SHARE)
        shares = [_Share(job._replace(texts=job.texts[at : at + _SHARE])) for at in starts]
        waiting = deque(shares)
        handovers = []
        try:
            for share in drawn(waiting):
                while waiting and (deputy := self._free_deputy()):
                    handovers.append(Task(partial(_hand_over, waiting, deputy)))
                share.answers = self._here(share.job, searcher, others=len(waiting))
        finally:
            waiting.clear()
            for handover in handovers:
                handover.result()
        return [answer for share in shares for answer in self._completed(share, searcher)]

    def _completed(self, share: _Share[R], searcher: Searcher) -> list[R]:
        return self._here(share.job, searcher) if share.answers is None else share.answers

    def _here(self, job: Job[R], searcher: Searcher, *, others: int = 0) -> list[R]:
        """Answer in this process, while so many ``others`` wait, beside any other threads."""
        started = time.perf_counter()
        others += self._busy_threads - 1  # This thread is one of the busy ones.
        answers = job.method(searcher, job.texts, job.request)
        if others > 0:
            self._note_waiting(others * (time.perf_counter() - started), job)
        return answers

    def _free_deputy(self) -> Deputy | None:
        allowed = self._deputies[: cores() - 1]
        return next((deputy for deputy in allowed if deputy.take()), None)

    def _note_waiting(self, seconds: float, job: Job[R]) -> None:
        with self._lock:
            if any(not deputy.has_started_up for deputy in self._deputies):
                return  # One is on its way, or has shown that none can be started.
            self._deputies[:] = [deputy for deputy in self._deputies if deputy.is_alive()]
            self._waited += seconds
            has_room = len(self._deputies) < min(cores() - 1, _MAX_DEPUTIES)
            if self._waited >= _WAITING_SECONDS and has_room and self._is_possible:
                assert self._store.folder
                self._waited = 0
                rehearsal = job._replace(texts=job.texts[:2])
                with suppress(RuntimeError):  # No thread can be started.
                    self._deputies.append(Deputy(self._store.folder, rehearsal))


def _is_batch(texts: Sequence[str]) -> bool:
    return len(texts) > _SHARE and cores() > 1  # Each share applies the filters anew.


def _dismiss(deputies: list[Deputy]) -> None:
    for deputy in deputies:
        deputy.dismiss()


def _hand_over(waiting: deque[_Share[R]], deputy: Deputy) -> None:
    """Let a deputy that has been taken answer until nothing is waiting, or it fails."""
    try:
        for share in drawn(waiting):
            share.answers = deputy.answers(share.job)
            if share.answers is None:
                break
    finally:
        deputy.release()
