"""Damaged, foreign and read-only folders."""

import os
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from lsi import Index, StorageError
from tests.support import SAMPLE, fingerprint


@pytest.fixture
def healthy(lsi):
    lsi("index", SAMPLE / "docs.jsonl", "-k", 6)
    assert lsi("check").code == 0
    return lsi("query", "lens", "--json").json


def sql(statement):
    with closing(sqlite3.connect(".lsi/index.sqlite", isolation_level=None)) as connection:
        connection.execute(statement)


def flip(path):
    data = bytearray(path.read_bytes())
    data[len(data) // 2] ^= 0xFF
    path.write_bytes(data)


DAMAGE = {
    "is cut off": lambda path: os.truncate(path, 10),
    "is missing": Path.unlink,
    "checksum": flip,
}


@pytest.mark.parametrize("kind", ["segment", "space", "vectors"])
@pytest.mark.parametrize("cause", DAMAGE)
def test_rebuild_restores_damaged_arrays(lsi, healthy, kind, cause):
    DAMAGE[cause](next(Path(".lsi/arrays").glob(f"*{kind}*")))
    commands = [["check"], ["index", SAMPLE / "more.jsonl"]]
    for command in commands + [["query", "lens"]] * (cause != "checksum"):
        error = lsi(*command).error
        assert cause in error
        assert "lsi rebuild" in error
    assert lsi("rebuild").code == lsi("check").code == 0
    assert lsi("query", "lens", "--json").json == healthy


@pytest.mark.parametrize("size", [0, 50, 40_000])
def test_a_cut_off_catalog_is_named_and_left_alone(lsi, healthy, size):
    os.truncate(".lsi/index.sqlite", size)
    before = fingerprint(".lsi/arrays")
    for command in (["query", "lens"], ["check"], ["index", SAMPLE / "more.jsonl"]):
        assert "cut off" in lsi(*command).error
    assert fingerprint(".lsi/arrays") == before


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("PRAGMA user_version = 99", "format version 99"),
        ("UPDATE manifest SET json = x'7b'", "manifest cannot be read"),
        ("UPDATE documents SET title = 'altered' WHERE key = 1", "'eye-1' does not match"),
        ("DELETE FROM documents WHERE key = 1", "not those of the stored documents"),
        ("DELETE FROM words WHERE word = 'lens'", "vocabulary does not agree"),
    ],
)
def test_check_finds_an_altered_catalog(lsi, healthy, statement, message):
    sql(statement)
    assert message in lsi("check").error


def test_a_query_writes_nothing(lsi, healthy):
    def state():
        return fingerprint(".lsi"), Path(".lsi").stat().st_mtime_ns

    Path(".lsi/write.lock").unlink(missing_ok=True)
    before = state()
    with Index.open(".lsi") as index:
        assert index.search("lens")
        assert index.check() == []
        assert state() == before


def test_a_read_only_index_answers_and_refuses_writes(lsi, healthy, monkeypatch):
    # Permissions do not bind root, so this opens the file as SQLite does on a read-only disk.
    connect = sqlite3.connect
    monkeypatch.setattr(
        sqlite3,
        "connect",
        lambda path, *a, **k: connect(f"file:{path}?mode=ro", *a, **k | {"uri": True}),
    )
    assert lsi("query", "lens", "--json").json == healthy
    assert "permissions" in lsi("remove", "eye-1").error
    assert lsi("check").code == 0


@pytest.mark.parametrize("name", ["thesis.txt", "arrays/mine.bin", "index.sqlite"])
def test_someone_elses_folder_is_refused(lsi, name):
    Path("theirs", name).parent.mkdir(parents=True)
    Path("theirs", name).write_text("precious " * 20)
    before = fingerprint("theirs")
    assert "theirs" in lsi("index", SAMPLE / "docs.jsonl", "-i", "theirs").error
    assert fingerprint("theirs") == before


def test_files_put_into_an_index_are_never_deleted(lsi, healthy):
    strays = [Path(".lsi/notes.txt"), Path(".lsi/arrays/mine.bin")]
    for path in strays:
        path.write_text("precious")
    assert lsi("rebuild").code == 0
    assert all(path.exists() for path in strays)


def test_an_index_is_not_created_twice(tmp_path):
    Index.create(tmp_path / "index")
    with pytest.raises(StorageError, match="already"):
        Index.create(tmp_path / "index")
    with pytest.raises(StorageError, match="is a file"):
        Index.create(shutil.copy(SAMPLE / "docs.jsonl", tmp_path))
