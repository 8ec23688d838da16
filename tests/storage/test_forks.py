"""An Index in a forked child, and in a pickle."""

import copy
import multiprocessing
import pickle
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest

from lsi import Index
from lsi.errors import IndexBusyError
from lsi.search.reader import view
from lsi.storage import database
from tests.gate import PATIENCE, Gate
from tests.support import docs, ids, sample

pytestmark = pytest.mark.filterwarnings("ignore:.*use of fork:DeprecationWarning")

LOCK_IT = "import sqlite3, sys; sqlite3.connect(sys.argv[1], 0).execute('BEGIN EXCLUSIVE')"


@pytest.fixture(params=["memory", "disk"])
def index(request, tmp_path):
    index = Index(rank=6) if request.param == "memory" else Index.create(tmp_path, rank=6)
    index.add(sample())
    return index


def forked(work):
    """Start ``work`` in a child, and give a function that waits for what it returns."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=lambda: sender.send(work()))
    child.start()
    sender.close()

    def result():
        try:
            assert receiver.poll(PATIENCE), "the child hangs"
            return receiver.recv()
        finally:
            child.kill()
            child.join()

    return result


def is_locked(folder):
    command = [sys.executable, "-c", LOCK_IT, folder / "index.sqlite"]
    return b"locked" in subprocess.run(command, capture_output=True, check=False).stderr


def test_children_search_and_write_while_other_threads_search(index, monkeypatch):
    monkeypatch.setattr(database, "_ROWS_PER_TURN", 2)
    stop = threading.Event()

    def search():
        while not stop.is_set():
            assert index.search("lens", where="topic=eye") and index.ids()

    def work(n):
        index.add(docs("quokka", prefix=f"n{n}-"))
        return f"n{n}-0" in ids(index.search("quokka")), index.check()

    with ThreadPoolExecutor() as pool:
        searches = [pool.submit(search) for _ in range(2)]
        try:
            results = [forked(partial(work, n))() for n in range(5)]
        finally:
            stop.set()
    assert results == [(True, [])] * 5
    assert [each.result() for each in searches] == [None, None]


def test_a_child_fills_a_cache_that_another_thread_was_filling(index, monkeypatch):
    gate = Gate(monkeypatch, view, "Metadata")
    with ThreadPoolExecutor() as pool:
        slow = pool.submit(index.fields)
        gate.await_arrival()
        try:
            in_child = forked(index.fields)()
        finally:
            gate.let_through()
    assert in_child == slow.result()


@pytest.mark.parametrize("afresh", [False, True])
def test_a_child_takes_locks_of_its_own(tmp_path, afresh):
    index = Index.create(tmp_path)
    index.add(sample())
    unpinned = multiprocessing.get_context("fork").Event()

    def work():
        unpinned.wait(PATIENCE)
        own = Index.open(tmp_path) if afresh else index
        with own.pinned():
            inside = is_locked(tmp_path)
        return inside, is_locked(tmp_path), own.add(docs("quokka")).added

    with index.pinned():
        result = forked(work)
        assert is_locked(tmp_path)
    unpinned.set()
    assert result() == (True, False, 1)


def test_a_child_of_a_writer_waits_its_turn(tmp_path):
    index = Index.create(tmp_path, timeout=0.05)
    index.add(sample())

    def work():
        with pytest.raises(IndexBusyError):
            index.add(docs("numbat"))
        return len(index)

    def documents():
        yield from docs("quokka")
        assert forked(work)() == 24

    assert (index.add(documents()).added, index.check()) == (1, [])


def test_a_pickle_answers_and_takes_writes(index):
    pickled = pickle.dumps(index)
    other = pickle.loads(pickled)
    assert other.search("cloudy lens") == index.search("cloudy lens")
    other.add(docs("quokka"))
    is_on_disk = "memory" not in repr(index)
    assert (len(pickled) < 500, "d0" in index, other.check()) == (is_on_disk, is_on_disk, [])
    copy.copy(index).remove(["eye-1"])
    assert "eye-1" not in index
