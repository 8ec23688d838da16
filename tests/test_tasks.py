"""The threads behind background calls: used again, and gone when idle or before a fork."""

import os
import signal
import threading
import weakref

import pytest

from lsi import tasks
from lsi.tasks import Task

PATIENCE = 60


def test_a_task_gives_its_result_or_its_error_and_leaves_its_thread_for_the_next():
    thread = Task(threading.current_thread).result()
    assert thread is not threading.current_thread()
    with pytest.raises(ZeroDivisionError):
        Task(lambda: 1 / 0).result()
    assert Task(threading.current_thread).result() is thread


def test_no_task_waits_for_another():
    all_there = threading.Barrier(4, timeout=PATIENCE)
    started = [Task(all_there.wait) for _ in range(4)]
    assert sorted(task.result() for task in started) == [0, 1, 2, 3]


def test_a_finished_task_holds_nothing_of_its_work():
    work = lambda: 1  # noqa: E731
    task, reference = Task(work), weakref.ref(work)
    del work
    assert task.result() == 1
    assert reference() is None


def test_threads_that_end_when_idle_lose_no_task(monkeypatch):
    monkeypatch.setattr(tasks, "_IDLE_SECONDS", 1e-5)
    threads = [Task(threading.current_thread).result() for _ in range(2000)]
    threads[-1].join(PATIENCE)
    assert not threads[-1].is_alive()


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_fork_ends_the_idle_threads_and_the_child_starts_its_own(monkeypatch):
    monkeypatch.setattr(tasks, "_IDLE_SECONDS", PATIENCE)
    thread = Task(threading.current_thread).result()
    if not (child := os.fork()):
        os._exit(Task(lambda: 7).result())
    assert not thread.is_alive()
    assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == 7


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_child_does_not_wait_for_its_parents_task():
    go_on = threading.Event()
    task = Task(lambda: go_on.wait(PATIENCE))
    if not (child := os.fork()):
        signal.alarm(PATIENCE)
        try:
            task.result()
        except RuntimeError:
            os._exit(7)
        finally:
            os._exit(1)
    go_on.set()
    assert task.result()
    assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == 7
