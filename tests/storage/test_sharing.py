"""Several readers and writers at once."""

import shutil
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from lsi import Index, StorageError
from lsi.errors import IndexBusyError
from tests.support import docs, sample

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


def test_a_thousand_updates_do_not_grow_the_folder(tmp_path):
    index, sizes = Index.create(tmp_path, rank=2), []
    for n in range(1000):
        index.add([{"id": str(n % 3), "text": f"lens iris w{n % 7} " * 50}])
        if n in (20, 999):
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
