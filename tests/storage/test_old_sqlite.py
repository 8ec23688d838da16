"""Before release 3.32, SQLite binds at most 999 variables in a statement."""

import json
import sqlite3

import pytest

from lsi import Index

COUNT = 1150


@pytest.fixture(autouse=True)
def few_variables(monkeypatch):
    connect = sqlite3.connect
    connections = []

    def limited(*arguments, **options):
        connection = connect(*arguments, **options)
        connection.setlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER, 999)
        connections.append(connection)
        return connection

    monkeypatch.setattr(sqlite3, "connect", limited)
    yield
    assert connections


def records(text):
    """Each has a word of its own, so that the vocabulary is over the limit too."""
    return [{"id": f"d{n}", "text": f"{text} group{n % 3} w{n}", "n": n} for n in range(COUNT)]


def test_large_writes_and_queries(tmp_path):
    ids = [record["id"] for record in records("")]
    every_word = " ".join(f"w{n}" for n in range(COUNT))
    with Index.create(tmp_path / "index", rank=2) as index:
        assert index.add(records("lens")).added == COUNT
        assert index.add(records("boiler")).replaced == COUNT
        assert len(index.search("boiler", COUNT, "bm25", where="n>=0")) == COUNT
        assert len(index.search("w*", COUNT, "bm25")) > 0
        assert len(index.rank([every_word], COUNT)[0]) == COUNT
        assert index.remove(ids[100:]).removed == COUNT - 100
        assert index.check() == []


def test_many_files(tmp_path):
    folder = tmp_path / "files"
    folder.mkdir()
    for record in records("lens"):
        (folder / f"{record['id']}.jsonl").write_text(json.dumps(record))
    with Index.create(tmp_path / "index", rank=2) as index:
        assert index.add_files(folder).added == COUNT
        assert len(index.search("lens", COUNT, "bm25")) == COUNT
        for file in sorted(folder.iterdir())[100:]:
            file.unlink()
        assert index.add_files(folder, prune=True).removed == COUNT - 100
