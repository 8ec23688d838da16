"""Copies of an index, and pins."""

import shutil
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest

from lsi import Index, StorageError
from lsi.errors import IndexBusyError, IndexDamagedError
from lsi.storage import directory, draft
from tests.gate import PATIENCE, Gate
from tests.support import SAMPLE, docs, fingerprint, sample, topical

FORMAT_1 = Path(__file__).parent / "formats/v1/index"
REMOVER = "import sys, lsi; lsi.Index.open(sys.argv[1], timeout=0.1).remove(['eye-1'])"


@pytest.fixture(params=["memory", "disk"])
def index(request, tmp_path):
    index = Index(rank=6) if request.param == "memory" else Index.create(tmp_path / "index", rank=6)
    index.add(sample())
    return index


def content(index):
    return list(index.documents()), index.search("cloudy lens"), index.check()


def test_a_backup_is_an_index_of_its_own(index, tmp_path):
    index.backup(tmp_path / "deep/copy")
    copy = Index.open(tmp_path / "deep/copy")
    assert content(copy) == content(index)
    copy.remove(["eye-1"])
    assert ("eye-1" in index, copy.check()) == (True, [])


def test_an_empty_index_and_an_old_one_are_copied_as_they_are(tmp_path):
    Index().backup(tmp_path / "empty")
    assert Index.open(tmp_path / "empty").add(docs("lens")).added == 1
    old = Index.open(FORMAT_1)
    old.backup(tmp_path / "old")
    copy = Index.open(tmp_path / "old")
    assert (copy.info(), content(copy)) == (old.info(), content(old))


def test_a_backup_during_a_write_has_none_of_it(index, tmp_path, monkeypatch):
    monkeypatch.setattr(draft, "_HELD_TEXT", 0)
    before = content(index)
    gate = Gate(monkeypatch, draft.Draft, "commit")
    with ThreadPoolExecutor() as pool:
        write = pool.submit(index.add, docs("quokka"))
        gate.await_arrival()
        index.backup(tmp_path / "copy")
        gate.let_through()
    assert (write.result().added, content(Index.open(tmp_path / "copy"))) == (1, before)
    assert b"quokka" not in (tmp_path / "copy/index.sqlite").read_bytes()


def test_a_commit_lands_while_the_arrays_are_copied(index, tmp_path, monkeypatch):
    before = content(index)
    gate = Gate(monkeypatch, directory.DiskDirectory, "write")
    with ThreadPoolExecutor() as pool:
        backup = pool.submit(index.backup, tmp_path / "copy")
        gate.await_arrival()
        index.rebuild(rank=3)
        gate.let_through()
        backup.result(PATIENCE)
    assert content(Index.open(tmp_path / "copy")) == before


def test_a_backup_overwrites_nothing_and_copies_no_damage(lsi):
    lsi("index", SAMPLE / "docs.jsonl")
    assert lsi("backup", "copy").out == "Copied 24 documents to copy.\n"
    before = fingerprint("copy")
    assert "new or empty folder" in lsi("backup", "copy").error
    assert fingerprint("copy") == before
    [segment] = Path(".lsi").glob("arrays/*-segment.bin")
    segment.write_bytes(b"!" + segment.read_bytes()[1:])
    with pytest.raises(IndexDamagedError, match="checksum"):
        Index.open(".lsi").backup("damaged")
    assert not Path("damaged").exists()


def test_a_generator_for_add_may_read_the_index_pinned(index, monkeypatch):
    monkeypatch.setattr(draft, "_HELD_TEXT", 0)
    monkeypatch.setattr("lsi.indexing.intake._BATCH_DOCUMENTS", 5)

    def copies():
        with index.pinned():
            yield from ({"id": f"{d.id}!", "text": d.text} for d in index.documents())

    assert (index.add(copies()).added, index.check()) == (24, [])


def test_a_generator_for_add_cannot_write(index):
    with pytest.raises(StorageError, match="write afterwards"):
        index.add(index.remove(["eye-1"]) for _ in range(1))


def test_a_large_write_waits_for_a_reader_only_once(tmp_path, monkeypatch):
    """With a weaker lock, SQLite would wait again whenever its cache is full, and never give up."""
    index = Index.create(tmp_path, timeout=0.05)
    statements = []
    index._store.catalog._sql.set_trace_callback(statements.append)
    with closing(sqlite3.connect(tmp_path / "index.sqlite", isolation_level=None)) as reader:
        reader.execute("BEGIN")
        reader.execute("SELECT * FROM manifest").fetchall()
        with pytest.raises(IndexBusyError):
            index.add(topical(50))
    assert not [each for each in statements if each.startswith("INSERT")]


def test_a_pin_outlasts_copying_the_folder(tmp_path):
    index = Index.create(tmp_path / "index")
    index.add(sample())
    command = [sys.executable, "-c", REMOVER, tmp_path / "index"]
    with index.pinned():
        shutil.copytree(tmp_path / "index", tmp_path / "copy")
        assert b"IndexBusyError" in subprocess.run(command, capture_output=True, check=False).stderr
    assert Index.open(tmp_path / "index").remove(["eye-1"]).removed == 1
