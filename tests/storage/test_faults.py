"""Fail, or die, at every write in turn: the index is then the old one or the new one."""

import errno
import itertools
import os
import resource
import shutil
import signal
import sqlite3
from pathlib import Path

import pytest

from lsi import Index, StorageError
from lsi.storage import draft
from tests.support import docs, long, sample

# Forking is how a writer is killed here. No thread is running at that moment.
pytestmark = pytest.mark.filterwarnings("ignore:.*use of fork:DeprecationWarning")

WRITES = {
    "add": lambda index: index.add([*sample("more"), {"id": "eye-1", "text": "a new lens"}]),
    "remove": lambda index: index.remove(["eye-1", "eye-2"]),
    "rebuild": lambda index: index.rebuild(rank=4),
    "migrate": lambda index: index.remove([]),
}
FORMAT_1 = Path(__file__).parent / "formats/v1/index"


def content(index):
    ranking = index.rank(["lens of the eye", "lava"])
    return list(index.documents()), ranking, index.factors.s.tolist(), index.check()


@pytest.fixture(params=["add", *long("remove", "rebuild", "migrate")])
def trial(request, tmp_path, monkeypatch):
    monkeypatch.setattr(draft, "_HELD_TEXT", 0)  # Stage records early, as a large write does.
    return Trial(tmp_path, WRITES[request.param], request.param == "migrate")


class Trial:
    def __init__(self, folder, write, is_old):
        self.original, self.folder, self.write = folder / "original", folder / "index", write
        if is_old:
            shutil.copytree(FORMAT_1, self.original)
        else:
            with Index.create(self.original, rank=6) as index:
                index.add(sample())
        with Index.open(self.reset()) as index:
            self.states = {"old": content(index)}
            write(index)
            self.states["new"] = content(index)

    def reset(self):
        shutil.rmtree(self.folder, ignore_errors=True)
        return shutil.copytree(self.original, self.folder)

    def state_of(self, index):
        [name] = [name for name, state in self.states.items() if state == content(index)]
        return name

    def recover(self):
        """Which state is on disk, after checking that it takes the next write and is then tidy."""
        with Index.open(self.folder) as index:
            name = self.state_of(index)
            index.add(docs("one more"))
            assert index.check() == []
            named = {file["name"] for file in index._store.manifest().files}
        assert {path.name for path in (self.folder / "arrays").iterdir()} == named
        return name


def at_nth_write(patch, n, strike):
    """Call ``strike`` before the nth call that changes a file. Returns a list that notes it."""
    counter, struck = itertools.count(), []

    def guard(function, applies=lambda *arguments: True):
        def guarded(*arguments, **keywords):
            if applies(*arguments) and next(counter) == n:
                struck.append(function)
                strike(function.__qualname__.startswith("Connection"))
            return function(*arguments, **keywords)

        return guarded

    class Connection(sqlite3.Connection):
        executemany = guard(sqlite3.Connection.executemany)
        execute = guard(
            sqlite3.Connection.execute, lambda self, sql, *_: sql == "COMMIT" and self.is_dirty()
        )
        committed = 0

        def is_dirty(self):
            before, self.committed = self.committed, self.total_changes
            return before != self.committed

    connect = sqlite3.connect
    patch.setattr(sqlite3, "connect", lambda *a, **k: connect(*a, **k, factory=Connection))
    patch.setattr(os, "fsync", guard(os.fsync))
    patch.setattr(Path, "unlink", guard(Path.unlink))
    patch.setattr(Path, "open", guard(Path.open, lambda path, mode="r", *_: "w" in mode))
    return struck


def full_disk(in_sqlite):
    if in_sqlite:
        raise sqlite3.OperationalError("database or disk is full")
    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


def ctrl_c(in_sqlite):
    raise KeyboardInterrupt


@pytest.mark.parametrize("strike", [full_disk, ctrl_c])
def test_failing_at_every_write(trial, strike, monkeypatch):
    outcomes = []
    for n in itertools.count():
        trial.reset()
        with monkeypatch.context() as patch:
            struck = at_nth_write(patch, n, strike)
            index, failed = Index.open(trial.folder), False
            try:
                trial.write(index)
            except (StorageError, KeyboardInterrupt):
                failed = True
        if not struck:
            break
        outcomes.append(trial.state_of(index))
        if strike is full_disk:
            assert outcomes[-1] == ("old" if failed else "new")
        index.close()
        assert trial.recover() == outcomes[-1]
    assert outcomes.count("old") > 10
    assert outcomes == sorted(outcomes, reverse=True)


def in_child(work):
    """Run ``work`` in a forked process, and return its exit code."""
    if not (child := os.fork()):
        try:
            work()
        except StorageError:
            os._exit(1)
        except BaseException:
            os._exit(99)
        os._exit(0)
    return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])


def test_dying_at_every_write(trial, monkeypatch):
    def work():
        at_nth_write(monkeypatch, n, lambda _: os.kill(os.getpid(), signal.SIGKILL))
        trial.write(Index.open(trial.folder))

    outcomes = []
    for n in itertools.count():  # noqa: B007
        trial.reset()
        if (code := in_child(work)) != -signal.SIGKILL:
            break
        outcomes.append(trial.recover())
    assert (code, set(outcomes)) == (0, {"old", "new"})


@pytest.mark.parametrize("fatal", [False, True])
def test_a_disk_that_fills_in_the_middle_of_a_file(trial, fatal):
    """A limit on file size stops real writes part-way, SQLite's own among them."""

    def work():
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))
        signal.signal(signal.SIGXFSZ, signal.SIG_DFL if fatal else signal.SIG_IGN)
        trial.write(Index.open(trial.folder))

    codes = set()
    for limit in [100, 3000, *range(10_000, 330_000, 60_000)]:  # noqa: B007
        trial.reset()
        codes.add(code := in_child(work))
        assert trial.recover() == ("old" if code else "new")
    assert codes == {0, -signal.SIGXFSZ if fatal else 1}
