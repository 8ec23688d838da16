"""Worker processes answer as the process itself does, and can fail or go without harm."""

import os
import shutil
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from lsi import Index, InputError, set_jobs, workers
from lsi.search import crew, deputy
from lsi.search.searcher import Request, Searcher
from lsi.tasks import Task
from tests.gate import PATIENCE, Gate
from tests.index.test_workers import has_ended
from tests.support import docs, ids, topical

QUERIES = [document["text"][:30] for document in topical(12, seed=1)]


@pytest.fixture
def index(tmp_path, monkeypatch):
    monkeypatch.setattr(crew, "_WAITING_SECONDS", 0)
    monkeypatch.setattr(crew, "_SHARE", 2)
    set_jobs(2)
    with Index.create(tmp_path / "index", rank=10) as index:
        index.add(document | {"n": n} for n, document in enumerate(topical(200)))
        yield index
    set_jobs(None)


@pytest.fixture
def handed_over(monkeypatch):
    """What deputies have answered. A batch waits for one to begin, or might leave it nothing."""
    answered, real = [], deputy.Deputy.answers
    has_begun = threading.Event()

    def answers(self, job):
        has_begun.set()
        answered.append(real(self, job))
        return answered[-1]

    def handover(work):
        has_begun.clear()
        task = Task(work)
        assert has_begun.wait(PATIENCE)
        return task

    monkeypatch.setattr(deputy.Deputy, "answers", answers)
    monkeypatch.setattr(crew, "Task", handover)
    return answered


def await_(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def with_deputy(index):
    """Its process, once it is ready."""
    index.rank(QUERIES)
    [started] = index._crew._deputies
    await_(lambda: started.has_started_up and not started._in_use.locked())
    return psutil.Process(started._process._popen.pid)


def beside_another(index, monkeypatch, work):
    """``work``, while another thread is in the middle of a query."""
    with monkeypatch.context() as patch, ThreadPoolExecutor() as pool:
        gate = Gate(patch, Searcher, "_filter")
        other = pool.submit(index.search, "t1w1")
        gate.await_arrival()
        try:
            return work()
        finally:
            gate.let_through()
            other.result()


def test_a_deputy_answers_as_the_process_itself_does(index, monkeypatch, handed_over):
    def search():
        return index.search('t1w1 "t2w1" t1w1x', where="n>20", explain=True, collapse=True)

    alone, each = search(), [index.search(text, plain=True) for text in QUERIES]
    assert not index._crew._deputies
    process = with_deputy(index)
    shared = beside_another(index, monkeypatch, search)
    assert handed_over[-1][0] is shared
    assert shared.as_json() == alone.as_json() and shared and shared.ignored

    handed_over.clear()
    assert index.search_many(QUERIES) == each
    assert any(handed_over)

    with pytest.raises(InputError, match="cannot sort"):
        beside_another(index, monkeypatch, lambda: index.search("t1w1", sort="none"))

    index.add(docs("quokka", prefix="new"))
    found = beside_another(index, monkeypatch, lambda: index.search("quokka"))
    assert handed_over[-1][0] is found
    assert ids(found) == ["new0"]

    index.close()
    assert not process.is_running()


def test_a_deputy_answers_from_no_other_commit(index):
    with_deputy(index)
    [started] = index._crew._deputies
    commit = index._store.snapshot().catalog.encoded_manifest
    job = deputy.Job(Searcher.rank, ["t1w1"], Request(slice(0, 3)), commit)
    assert started.answers(job) == index.rank(["t1w1"], 3)
    index.add(docs("t1w1", prefix="new"))
    assert started.answers(job) is None


def test_a_query_that_is_handed_over_sees_a_commit_that_the_process_has_not(
    index, monkeypatch, tmp_path, handed_over
):
    def add_and_search():
        with Index.open(tmp_path / "index") as other:
            other.add(docs("quokka", prefix="new"))
        return index.search("quokka")

    with_deputy(index)
    found = beside_another(index, monkeypatch, add_and_search)
    assert ids(found) == ["new0"]
    assert handed_over[-1] is None


def test_a_deputy_does_not_answer_from_an_index_that_the_process_has_left(index, tmp_path):
    with_deputy(index)
    shutil.rmtree(tmp_path / "index")
    with Index.create(tmp_path / "index") as other:
        other.add(docs("t1w1", prefix="new"))
    assert index.ids() == ["new0"]
    shutil.rmtree(tmp_path / "index")
    index._crew._busy_threads += 1
    assert ids(index.search("t1w1")) == ["new0"]


def test_a_deputy_does_not_wait_for_a_writer(index, monkeypatch, handed_over):
    """The writer may be waiting for a pin of this process."""
    expected = index.search("t1w1")
    with_deputy(index)
    with index._store.catalog.transaction(write=True):
        assert index.rank(QUERIES[:1] * 5) == index.rank(QUERIES[:1]) * 5
    assert handed_over[-1] is None
    assert beside_another(index, monkeypatch, lambda: index.search("t1w1")) == expected
    assert handed_over[-1] == [expected]


def test_a_deputy_that_dies_costs_no_answer_and_is_replaced(index, handed_over):
    expected = index.rank(QUERIES)
    process = with_deputy(index)
    [first] = index._crew._deputies
    process.kill()
    await_(first._process.has_ended)
    assert index.rank(QUERIES) == expected
    first.join(PATIENCE)
    assert with_deputy(index).pid != process.pid


def test_close_waits_for_no_query(index):
    """A signal handler may call it in the middle of one."""
    process = with_deputy(index)
    [started] = index._crew._deputies
    assert started.take()
    with ThreadPoolExecutor() as pool:
        try:
            pool.submit(index.close).result(PATIENCE / 2)
        finally:
            started.release()
    assert not process.is_running()


def test_a_deputy_goes_with_its_index(index, tmp_path):
    other = Index.open(tmp_path / "index")
    process = with_deputy(other)
    [started] = other._crew._deputies
    del other
    started.join(PATIENCE / 2)
    assert not process.is_running()


def test_an_idle_deputy_ends(index, monkeypatch):
    monkeypatch.setattr(deputy, "_IDLE_SECONDS", 0.05)
    index.rank(QUERIES[:3])
    [started] = index._crew._deputies
    started.join(PATIENCE)
    assert started.has_started_up and started._process.has_ended()


def test_ctrl_c_during_a_hand_over_ends_that_deputy(index, monkeypatch):
    def interrupted(pipe):
        raise KeyboardInterrupt

    process = with_deputy(index)
    monkeypatch.setattr(workers, "_receive", interrupted)
    with pytest.raises(KeyboardInterrupt):
        beside_another(index, monkeypatch, lambda: index.search("t1w1"))
    await_(lambda: not process.is_running())


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_forked_child_leaves_its_parents_deputy_alone(index, monkeypatch, handed_over):
    with_deputy(index)
    if not (child := os.fork()):
        try:
            index.close()
        finally:
            os._exit(len(index._crew._deputies))
    assert os.waitpid(child, 0)[1] == 0
    found = beside_another(index, monkeypatch, lambda: index.search("t1w1"))
    assert handed_over[-1][0] is found


def test_none_is_started_with_one_job_or_in_memory(index):
    in_memory = Index(rank=10)
    in_memory.add(topical(50))
    in_memory.rank(QUERIES)
    set_jobs(1)
    index.rank(QUERIES)
    assert in_memory._crew._deputies == index._crew._deputies == []


def test_one_job_also_rests_a_deputy_that_is_running(index, handed_over):
    with_deputy(index)
    handed_over.clear()
    set_jobs(1)
    assert index.rank(QUERIES) and not handed_over


def test_a_frozen_program_tries_once_and_answers_for_itself(index, monkeypatch):
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    expected = index.rank(QUERIES)
    [tried] = index._crew._deputies
    tried.join(PATIENCE)
    assert index.rank(QUERIES) == expected
    assert index._crew._deputies == [tried]


def test_a_script_that_never_closes_its_index_ends_with_its_deputy(index, tmp_path):
    script = """if True:
        import sys, time, lsi.search.crew
        lsi.search.crew._WAITING_SECONDS = 0
        lsi.set_jobs(2)
        index = lsi.Index.open(sys.argv[1])
        index.rank(["t1w1"] * 130, 1)
        [deputy] = index._crew._deputies
        while not deputy.has_started_up:
            time.sleep(0.01)
        print(deputy._process._popen.pid)
    """
    python = [sys.executable, "-X", "dev", "-W", "ignore:unclosed database"]
    command = [*python, "-c", script, tmp_path / "index"]
    done = subprocess.run(command, capture_output=True, text=True, check=True, timeout=PATIENCE)
    assert done.stderr == ""
    await_(lambda: has_ended(int(done.stdout)))
