"""Several readers and writers at once."""

import json
import shutil
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from lsi import Index, StorageError
from lsi.errors import IndexBusyError
from lsi.search.searcher import Searcher
from lsi.storage import database
from tests.gate import PATIENCE, Gate
from tests.support import MODES, docs, ids, long, sample, topical

FORMAT_1 = Path(__file__).parent / "formats/v1/index"
CALLER = """if True:
    import json, sys
    from lsi import Index
    method, arguments = json.loads(sys.argv[2])
    getattr(Index.open(sys.argv[1], timeout=5), method)(*arguments)
"""

# Every commit replaces all five documents, so a mixture of two commits would show.
WRITER = """if True:
    import sys
    from lsi import Index, StorageError
    index = Index.open(sys.argv[1])
    for n in range(30):
        stamp = f"{sys.argv[2]}x{n}"
        index.add([{"id": stamp, "text": stamp}])
        index.add({"id": str(i), "text": f"lens w{i} {stamp}", "stamp": stamp} for i in range(5))
"""


def test_writers_queue_and_readers_see_whole_states(tmp_path):
    index = Index.create(tmp_path)
    index.add({"id": str(i), "text": "lens", "stamp": ""} for i in range(5))
    writers = [subprocess.Popen([sys.executable, "-c", WRITER, tmp_path, name]) for name in "ab"]

    def read(reader):
        seen = set()
        while any(writer.poll() is None for writer in writers):
            hits = reader.search("lens", mode="bm25")
            [stamp] = {hit.metadata["stamp"] for hit in hits}
            assert len(hits) == 5
            assert all(stamp in hit.snippet for hit in hits)
            seen.add(stamp)
        return seen

    with ThreadPoolExecutor() as pool:
        seen = set().union(*pool.map(read, [index, index, Index.open(tmp_path)]))
    assert [writer.wait() for writer in writers] == [0, 0]
    assert len(seen) > 2
    assert (len(index), index.check()) == (65, [])


@pytest.mark.parametrize("same_object", [True, False])
def test_a_second_writer_gives_up_in_time_while_readers_go_on(tmp_path, same_object):
    index = Index.create(tmp_path, timeout=0.05)
    index.add(sample())
    other = index if same_object else Index.open(tmp_path, timeout=0.05)
    inside, leave = threading.Event(), threading.Event()

    def slowly():
        yield from docs("quokka")
        inside.set()
        leave.wait(30)

    with ThreadPoolExecutor() as pool:
        first = pool.submit(index.add, slowly())
        inside.wait(30)
        try:
            with pytest.raises(IndexBusyError, match="another writer"):
                other.add(docs("numbat"))
            assert (len(other), other.search("quokka")) == (24, [])
        finally:
            leave.set()
    assert first.result().added == 1


@pytest.mark.parametrize("updates", [60, *long(300)])
def test_updates_do_not_grow_the_folder(tmp_path, updates):
    index, sizes = Index.create(tmp_path, rank=2), []
    for n in range(updates):
        index.add([{"id": str(n % 3), "text": f"lens iris w{n % 7} " * 50}])
        if n in (20, updates - 1):
            sizes.append([path.stat().st_size for path in tmp_path.rglob("*") if path.is_file()])
    assert len(sizes[1]) <= len(sizes[0]) + 2
    assert sum(sizes[1]) <= 1.2 * sum(sizes[0])


def test_an_open_index_follows_one_made_again_in_its_place(tmp_path):
    index = Index.create(tmp_path / "index")
    index.add(docs("lens"))
    assert index.search("lens")
    (tmp_path / "index").rename(tmp_path / "old")
    with pytest.raises(StorageError):
        index.add(docs("iris"))
    Index.create(tmp_path / "index").add(docs("dough", "yeast"))
    index.add(docs("lava", prefix="new"))
    assert (index.ids(), index.search("lens"), index.check()) == (["d0", "d1", "new0"], [], [])


def test_a_write_inside_a_pinned_block_is_refused():
    index = Index()
    with index.pinned(), pytest.raises(StorageError, match="leave that block"):
        index.add(docs("lens"))


def test_a_write_to_a_deleted_index_spares_its_successor(tmp_path):
    def documents():
        yield from sample()
        shutil.rmtree(tmp_path / "index")
        Index.create(tmp_path / "index").add(docs("dough"))

    with pytest.raises(StorageError, match="moved or deleted"):
        Index.create(tmp_path / "index").add(documents())
    successor = Index.open(tmp_path / "index")
    assert (successor.ids(), successor.check()) == (["d0"], [])


@pytest.fixture
def pool():
    with ThreadPoolExecutor(4) as pool:
        yield pool


@pytest.fixture(params=["memory", "disk"])
def index(request, tmp_path):
    index = Index(rank=6) if request.param == "memory" else Index.create(tmp_path, rank=6)
    index.add(sample())
    return index


def call_in_another_process(folder, method, *arguments):
    call = json.dumps([method, arguments])
    subprocess.run([sys.executable, "-c", CALLER, folder, call], check=True, timeout=PATIENCE)


def stopped_before_scoring(monkeypatch, pool, search, *arguments, stops=1, **keywords):
    gate = Gate(monkeypatch, Searcher, "_requested", stops)
    answer = pool.submit(search, *arguments, **keywords)
    gate.await_arrival()
    return gate, answer


def twin():
    """The same as the fixture ``index``, to answer without warming its caches."""
    index = Index(rank=6)
    index.add(sample())
    return index


@pytest.mark.parametrize("mode", MODES)
def test_a_slow_query_holds_up_neither_a_query_nor_a_commit(index, mode, monkeypatch, pool):
    query = "cataract retinna"
    before = twin().search(query, mode=mode)
    gate, slow = stopped_before_scoring(monkeypatch, pool, index.search, query, mode=mode)
    assert index.search("dough")
    index.add(docs("cataract cataracts retinna"))
    index.remove([next(id for id in index.ids() if id not in ids(before))])
    assert "d0" in ids(index.search(query, mode="bm25"))
    calls = gate.calls
    gate.let_through()
    assert slow.result().as_json() == before.as_json()
    assert gate.calls == calls, "it had no need to start again"
    assert any(hit.related for hit in before) or mode == "bm25"


def test_another_process_commits_during_a_slow_query(tmp_path, monkeypatch, pool):
    index = Index.create(tmp_path)
    index.add(sample())
    before = Index.open(tmp_path).search("lens")
    gate, slow = stopped_before_scoring(monkeypatch, pool, index.search, "lens")
    call_in_another_process(tmp_path, "add", docs("lens"))
    assert "d0" in ids(index.search("lens"))
    gate.let_through()
    assert slow.result() == before


OUTDATING = {
    "removal": lambda index: index.remove(["eye-1"]),
    "replacement": lambda index: index.add([{"id": "eye-1", "text": "a new lens", "year": 2020}]),
    "metadata": lambda index: index.add([{**sample()[0], "year": 1066}]),
    "rebuild": lambda index: index.rebuild(stemmer="none", rank=3),
}


@pytest.mark.parametrize("change", OUTDATING)
@pytest.mark.parametrize("method", ["search_many", "rank"])
def test_a_query_starts_again_if_its_hits_change(index, change, method, monkeypatch, pool):
    def search():
        return getattr(index, method)(["lens"], where=iter(["year>1990"]))

    before = search()
    gate, slow = stopped_before_scoring(monkeypatch, pool, search)
    OUTDATING[change](index)
    gate.let_through()
    assert slow.result() == search() != before


def test_an_older_query_learns_no_word_of_a_later_commit(index, monkeypatch, pool):
    gate = Gate(monkeypatch, Searcher, "_filter")
    slow = pool.submit(index.search, "quokka lens*")
    gate.await_arrival()
    older = index._searcher.view.lexicon
    index.add(docs("quokka lensing"))
    gate.let_through()
    assert slow.result() == index.search("quokka lens*")
    assert ids(slow.result())[0] == "d0"
    assert older.terms.cache_info().currsize == 0


def test_a_filter_sees_the_documents_of_its_own_commit(index, monkeypatch, pool):
    index.search("lens")  # So that the filter is all that is left to read.
    gate = Gate(monkeypatch, Searcher, "_filter")
    slow = pool.submit(index.search, "lens", where="topic!=eye")
    gate.await_arrival()
    index.remove(["eye-1"])
    gate.let_through()
    assert slow.result() == index.search("lens", where="topic!=eye")


def test_a_query_that_commits_keep_outdating_makes_them_wait(tmp_path, monkeypatch, pool):
    index = Index.create(tmp_path, timeout=0.05)
    index.add(docs(*["lens"] * 6))
    gate, slow = stopped_before_scoring(monkeypatch, pool, index.search, "lens", stops=4)
    for n in range(3):
        index.remove([f"d{n}"])
        gate.let_through()
        gate.await_arrival()
    with pytest.raises(IndexBusyError):
        index.remove(["d3"])
    gate.let_through()
    assert sorted(ids(slow.result())) == ["d3", "d4", "d5"]


def test_another_process_migrates_during_a_query(tmp_path, monkeypatch, pool):
    index = Index.open(folder := shutil.copytree(FORMAT_1, tmp_path / "index"))
    gate, slow = stopped_before_scoring(monkeypatch, pool, index.search, "lens")
    call_in_another_process(folder, "add", docs("lens"))
    gate.let_through()
    assert slow.result() == Index.open(folder).search("lens")
    assert "d0" in ids(slow.result())


def test_an_index_is_replaced_during_a_query(tmp_path, monkeypatch, pool):
    index = Index.create(tmp_path / "index")
    index.add(docs("lens"))
    gate, slow = stopped_before_scoring(monkeypatch, pool, index.search, "lens")
    shutil.rmtree(tmp_path / "index")
    successor = Index.create(tmp_path / "index")
    successor.add(docs("dough"))  # Under the key that the query has found.
    successor.add(docs("a cloudy lens", prefix="new"))
    assert len(index) == 2
    gate.let_through()
    assert ids(slow.result()) == ["new0"]


def test_a_pin_holds_up_writers_but_not_readers(index, monkeypatch, pool):
    def pinned_length():
        with index.pinned():
            return len(index)

    with index.pinned():
        assert pool.submit(pinned_length).result(PATIENCE) == 24
        gate = Gate(monkeypatch, database.Database, "_wait_for_readers")
        write = pool.submit(index.add, docs("quokka"))
        gate.await_arrival()
        gate.let_through()
        assert pool.submit(index.search, "lens").result(PATIENCE)
        assert (len(index), index.search("quokka"), write.done()) == (24, [], False)
    assert write.result(PATIENCE).added == 1


def test_a_pin_keeps_its_lock_while_other_readers_come_and_go(tmp_path, pool):
    index = Index.create(tmp_path)
    index.add(sample())
    attempt = "import sqlite3, sys; sqlite3.connect(sys.argv[1], 0).execute('BEGIN EXCLUSIVE')"
    command = [sys.executable, "-c", attempt, tmp_path / "index.sqlite"]
    with index.pinned():
        assert pool.submit(index.ids).result(PATIENCE)
        with Index.open(tmp_path) as other:
            assert other.search("lens")
        assert b"locked" in subprocess.run(command, capture_output=True, check=False).stderr
    subprocess.run(command, check=True)


def test_long_reads_take_turns_with_queries_and_commits(index, monkeypatch, pool):
    monkeypatch.setattr(database, "_ROWS_PER_TURN", 2)
    original = index.ids()
    write = pool.submit(lambda: [index.add(docs("lens", prefix=f"n{n}-")) for n in range(10)])

    def read():
        while not write.done():
            found = index.ids()
            assert found == original + [f"n{n}-0" for n in range(len(found) - 24)]
            assert dict(index.fields()["topic"])["eye"] == 6

    for reader in [pool.submit(read) for _ in range(3)]:
        reader.result(PATIENCE)
    assert (len(write.result()), len(index.ids()), index.check()) == (10, 34, [])


def test_threads_that_race_to_fill_the_caches_answer_as_one_does(tmp_path, pool):
    documents = topical(300)
    Index.create(tmp_path, rank=10).add(documents)
    queries = [" ".join(document["text"].split()[:3]) for document in documents[:15]]
    asked = [(form.format(q), mode) for q in queries for form in ("{}", '"{}"') for mode in MODES]
    alone, shared = Index.open(tmp_path), Index.open(tmp_path)
    expected = [alone.search(q, mode=mode, collapse=True) for q, mode in asked]
    found = pool.map(lambda each: shared.search(each[0], mode=each[1], collapse=True), asked)
    assert list(found) == expected
