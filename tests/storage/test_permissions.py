"""Folders that may not be written or listed, and syncing on other platforms."""

import fcntl
import os
import signal
import sqlite3
import sys
import tempfile
from pathlib import Path

import pytest

from lsi import Index, StorageError
from tests.storage.test_forks import forked
from tests.support import sample

pytestmark = pytest.mark.filterwarnings("ignore:.*use of fork:DeprecationWarning")

NOBODY = 65534


@pytest.fixture
def reachable():
    """A folder that another user can get to, as pytest's own is not."""
    with tempfile.TemporaryDirectory() as name:
        Path(name).chmod(0o755)
        yield Path(name)


def unprivileged(work):
    def in_child():
        if os.geteuid() == 0:  # To whom no permission applies.
            os.setuid(NOBODY)
        try:
            return work()
        except StorageError as error:
            return str(error)

    return forked(in_child)()


@pytest.mark.parametrize("file_mode", [0o444, 0o666])
def test_a_reader_who_cannot_undo_a_cut_off_commit_is_told_what_to_do(reachable, file_mode):
    folder = reachable / "index"
    with Index.create(folder) as index:
        index.add(sample())

    def die_in_mid_commit():
        connection = sqlite3.connect(folder / "index.sqlite")
        connection.execute("PRAGMA cache_size = 1")
        connection.execute("UPDATE documents SET text = zeroblob(100000)")
        os.kill(os.getpid(), signal.SIGKILL)

    with pytest.raises(EOFError):
        forked(die_in_mid_commit)()
    for path in folder.glob("index.sqlite*"):
        path.chmod(file_mode)
    folder.chmod(0o555)
    assert "cut short, and undoing it needs" in unprivileged(lambda: len(Index.open(folder)))
    folder.chmod(0o755)
    for path in folder.glob("index.sqlite*"):
        path.chmod(0o644)
    assert Index.open(folder).check() == []
    assert unprivileged(lambda: len(Index.open(folder))) == 24


def test_an_index_is_made_in_a_folder_that_cannot_be_listed(reachable, monkeypatch):
    documents, syncs = sample(), []
    Index.create(reachable / "warm").add(documents)  # Another user may not be able to import.
    (reachable / "drop").mkdir()
    (reachable / "drop").chmod(0o333)
    monkeypatch.setattr(os, "sync", lambda: syncs.append(1))

    def work():
        return Index.create(reachable / "drop/index").add(documents).added, syncs

    assert unprivileged(work) == (24, [1])
    (reachable / "drop").chmod(0o755)


def test_on_macos_the_drive_is_asked_to_empty_its_cache(tmp_path, monkeypatch):
    index, asked = Index.create(tmp_path), []
    index.add(sample())
    monkeypatch.setattr(sys, "platform", "darwin")
    monkeypatch.setattr(fcntl, "F_FULLFSYNC", 51, raising=False)
    monkeypatch.setattr(fcntl, "fcntl", lambda descriptor, command: asked.append(command))
    monkeypatch.delattr(os, "fsync")
    index.add(sample("more"))
    assert set(asked) == {51}
    assert index._store.catalog._rows("PRAGMA fullfsync") == [(1,)]
