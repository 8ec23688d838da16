"""What is removed or replaced leaves no word in any file."""

import random
import re
import sqlite3
from contextlib import closing

import pytest

from lsi import Index
from lsi.errors import IndexDamagedError
from lsi.latent import updating
from lsi.storage import database, draft
from lsi.storage.compression import compressed
from lsi.text.folding import spellings_of
from tests.support import docs, sample

SECRET = {
    "id": "quagga",
    "title": "Wombats",
    "text": "The zebrawoods of the lens are hidden in the eye. " * 8,
    "note": "numbat",
}
WRITES = {
    "remove": lambda index: index.remove(["quagga"]),
    "replace": lambda index: index.add([{"id": "quagga", "text": "A lens."}]),
}


@pytest.fixture(autouse=True)
def sqlite_that_keeps_deleted_rows(monkeypatch):
    """As it is built by default. Debian's differs."""
    connect = sqlite3.connect

    def plain(*arguments, **keywords):
        connection = connect(*arguments, **keywords)
        connection.execute("PRAGMA secure_delete = OFF")
        return connection

    monkeypatch.setattr(sqlite3, "connect", plain)


def stored(folder):
    return b"".join(path.read_bytes() for path in folder.rglob("*") if path.is_file())


def traces(folder):
    """The words, their stems, their digests in the word order, and the compressed text."""
    sought = {word: word.encode() for word in ("zebrawood", "wombat", "Wombats", "numbat")}
    sought |= {f"#{word}": spellings_of([word]).tobytes() for word in ("zebrawoods", "wombats")}
    sought["frame"] = compressed([SECRET["text"]])[0]
    return {name for name, trace in sought.items() if trace in stored(folder)}


@pytest.mark.parametrize("write", WRITES)
@pytest.mark.parametrize("stays_pending", [False, True])
def test_no_file_holds_what_has_gone(tmp_path, monkeypatch, write, stays_pending):
    index = Index.create(tmp_path, rank=6)
    index.add([*sample()[:9], SECRET, *sample()[9:]])
    assert len(traces(tmp_path)) == 7
    phrase = len(index.search('"the lens"'))
    if stays_pending:
        monkeypatch.setattr(updating, "can_stay_pending", lambda state: True)
    report = WRITES[write](index)
    assert (traces(tmp_path), bool(report.pending), report.notes) == (set(), stays_pending, [])
    assert (b"quagga" in stored(tmp_path)) == (write == "replace")
    assert (len(index.search('"the lens"')), index.check()) == (phrase - 1, [])
    index.add([SECRET])
    assert index.search("zebrawood")[0].id == index.search('"of the lens are"')[0].id == "quagga"
    monkeypatch.undo()
    index.add(docs("one more lens"))
    assert (index.search("zebrawood")[0].id, index.check()) == ("quagga", [])


def test_a_version_that_one_write_replaces_leaves_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(draft, "_HELD_TEXT", 0)
    index = Index.create(tmp_path, rank=6)
    index.add([*sample(), SECRET, {"id": "quagga", "text": "A lens."}])
    assert (traces(tmp_path), index.check()) == (set(), [])


def test_a_removed_files_name_goes_too(tmp_path):
    (tmp_path / "notes").mkdir()
    (tmp_path / "notes/zebrawood.txt").write_text("A lens.")
    (tmp_path / "notes/other.txt").write_text("An iris.")
    index = Index.create(tmp_path / "index")
    index.add_files(tmp_path / "notes")
    index.remove(index.ids_from(tmp_path / "notes/zebrawood.txt"))
    assert traces(tmp_path / "index") == set()


def test_erasing_gives_damage_no_valid_checksum(tmp_path, monkeypatch):
    Index.create(tmp_path, rank=6).add(sample())
    [segment] = tmp_path.glob("arrays/*-segment.bin")
    segment.write_bytes(segment.read_bytes()[:-1] + b"!")
    monkeypatch.setattr(updating, "can_stay_pending", lambda state: True)
    monkeypatch.setattr(draft, "is_mergeable", lambda segment: False)
    with pytest.raises(IndexDamagedError):
        Index.open(tmp_path).remove(["eye-1"])


def test_rows_that_sqlite_had_moved_leave_no_copy(tmp_path):
    rng, path = random.Random(0), tmp_path / "rows.sqlite"
    words = [
        "<" + "".join(rng.choices("abcdefgh", k=rng.randint(9, 30))) + ">" for _ in range(9000)
    ]
    with closing(database.Database(path, 1)) as rows:
        with rows.transaction(write=True):
            rows._sql.execute("CREATE TABLE words (word TEXT PRIMARY KEY) WITHOUT ROWID")
        rows._write("INSERT INTO words VALUES (?)", [[word] for word in words])
        rows._write("DELETE FROM words WHERE word = ?", [[word] for word in words[::2]])

        def on_disk():
            return {word.decode() for word in re.findall(rb"<[a-h]+>", path.read_bytes())}

        assert on_disk() > set(words[1::2]), "secure_delete alone is not enough"
        rows.erase_traces()
        assert on_disk() == set(words[1::2])
        assert rows._rows("PRAGMA integrity_check") == [("ok",)]
        assert {word for (word,) in rows._rows("SELECT word FROM words")} == set(words[1::2])
