"""Against a real scheduler and two worker processes on loopback."""

import itertools
import json
import socket
import subprocess
import sys
from pathlib import Path

import dask
import numpy as np
import pytest
from bench.daskcluster import DaskCluster
from distributed import get_task_stream
from scipy import sparse

from lsi import Index, InputError
from lsi.cluster import connection, executor
from lsi.errors import ClusterError
from lsi.evaluation.collections import load
from lsi.evaluation.comparison import score_mode
from lsi.svd import add_columns, add_rows, truncated_svd
from lsi.svd.distributed import RowBlocks, from_blocks
from tests.support import SAMPLE, sample, topical
from tests.svd.support import gaussian, true_values, value_error


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with DaskCluster(tmp_path_factory.mktemp("cluster")) as cluster:
        yield cluster


@pytest.fixture(autouse=True)
def small_pieces(monkeypatch):
    monkeypatch.setattr(executor, "_PARTITION_BYTES", 1 << 16)
    monkeypatch.setattr(connection, "_PATIENCE", 1)


def save(path, documents):
    path.write_text("\n".join(map(json.dumps, documents)))
    return path


def assert_same(many, one):
    assert list(many.documents()) == list(one.documents())
    assert many._store.catalog.words_by_use() == one._store.catalog.words_by_use()
    assert many.matrix().shape == one.matrix().shape
    np.testing.assert_allclose(many.factors.s, one.factors.s, rtol=0.005)
    assert many.check() == []


def test_med_is_built_and_updated_as_on_one_machine(cluster, shared, tmp_path):
    shared("LSI_CORPORA", "med.tar.gz")
    med, many, one = load("med"), Index.create(tmp_path / "index", rank=100), Index(rank=100)
    records = [{"id": d.id, "text": d.text} for d in med.documents]
    for name, part in {"first": records[:800], "rest": records[800:]}.items():
        file = save(tmp_path / f"{name}.jsonl", part)
        assert many.add_files(file, cluster=cluster.client).steps == one.add_files(file).steps
        assert_same(many, one)
        scores = [score_mode(index, med.topics, "lsi").means["MAP"] for index in (many, one)]
        assert scores[0] == pytest.approx(scores[1], abs=0.005)


def test_every_kind_of_change(cluster, tmp_path, monkeypatch):
    notes, many, one = tmp_path / "notes", Index.create(tmp_path / "index", rank=8), Index(rank=8)
    notes.mkdir()
    (notes / "book.txt").write_text("\n\n".join(d["text"] for d in topical(50, seed=3)))
    (notes / "blob").write_bytes(b"\0\1\0\0")
    save(notes / "a.jsonl", topical(700))
    save(notes / "b.jsonl", topical(3, seed=1) + topical(20, seed=2, prefix="b"))

    def both(write):
        with monkeypatch.context() as patch:  # The client must do none of the reading.
            patch.setattr("lsi.indexing.file_records.read_file", None)
            theirs = write(many, cluster=cluster.client)
        ours = write(one)
        theirs.seconds = theirs.residual = ours.seconds = ours.residual = 0
        assert theirs == ours
        assert_same(many, one)

    both(lambda index, **on: index.add_files(notes, **on))
    save(notes / "a.jsonl", topical(30, seed=4) + topical(600)[30:])
    both(lambda index, **on: index.add_files(notes, prune=True, **on))
    both(lambda index, **on: index.add(sample(), **on))
    both(lambda index, **on: index.rebuild(rank=6, **on))
    assert many.add(sample("more")).added == 8  # An ordinary index, which one machine updates.


def test_one_large_file_is_shared_among_the_workers(cluster, tmp_path):
    late_kind = {"id": "late", "body": "of another kind"}
    file = save(tmp_path / "big.jsonl", [*topical(1500), [], late_kind])
    many, one = Index(rank=8), Index(rank=8)
    with get_task_stream(cluster.client) as stream:
        theirs = many.add_files(file, cluster=cluster.client)
    ours = one.add_files(file)
    assert (theirs.skipped, theirs.notes) == (ours.skipped, ours.notes)
    assert_same(many, one)
    assert sum(str(task["key"]).startswith("read_lines") for task in stream.data) > 2


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize("axis", [0, 1])
def test_the_svd_of_blocks(cluster, form, axis):
    A, client = gaussian((60, 50), complex), cluster.client
    *old, new = (dask.delayed(form)(block) for block in np.array_split(A, 6, axis))
    B, E = from_blocks(old, axis, client), from_blocks([client.compute(new)], axis)
    f = (add_columns if axis else add_rows)(truncated_svd(B, 4), B, E, "rr-refined")
    assert value_error(f, true_values(A)) < 1e-4


@pytest.mark.parametrize(
    ("blocks", "message"),
    [([np.ones((2, 2)), np.ones((2, 3))], "must agree"), ([np.full((2, 2), np.nan)], "NaN")],
)
def test_bad_blocks(cluster, blocks, message):
    with pytest.raises(InputError, match=message):
        from_blocks([dask.delayed(block) for block in blocks], client=cluster.client)


def test_the_commands(cluster, lsi):
    on = ("--cluster", cluster.address)
    assert lsi("index", SAMPLE / "docs.jsonl", *on, "--json").json["added"] == 24
    assert lsi("rebuild", "-k", 4, *on, "--json").json["rank"] == 4
    assert lsi("query", "cloudy lens", "--json").ids[0] == "eye-2"


def test_a_local_cluster_with_standard_input(tmp_path):
    command = [
        sys.executable,
        "-m",
        "lsi",
        "index",
        "-",
        SAMPLE / "more.jsonl",
        "--json",
        "-j",
        "2",
    ]
    with (SAMPLE / "docs.jsonl").open() as piped:
        out = subprocess.check_output([*command, "--cluster", "local"], stdin=piped, cwd=tmp_path)
    assert json.loads(out)["added"] == 32


def test_a_scheduler_that_does_not_answer(lsi):
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        error = lsi("index", SAMPLE / "docs.jsonl", "--cluster", address).error
    assert f"no Dask scheduler answers at {address}" in error
    assert not Path(".lsi").exists()


@pytest.mark.parametrize(
    ("change", "undo", "message"),
    [
        ("lsi.__version__ += 'x'", "lsi.__version__ = lsi.__version__[:-1]", r"has lsi \S+x "),
        ("sys.was, sys.modules['lsi'] = lsi, None", "sys.modules['lsi'] = sys.was", "not have lsi"),
    ],
)
def test_a_worker_with_other_code(cluster, change, undo, message):
    worker = [next(iter(cluster.client.nthreads()))]
    cluster.client.run(exec, f"import sys, lsi; {change}", {}, workers=worker)
    try:
        with pytest.raises(ClusterError, match=f"worker {worker[0]} .*{message}"):
            Index().add(sample(), cluster=cluster.client)
    finally:
        cluster.client.run(
            exec, f"import sys; lsi = sys.modules['lsi']; {undo}", {}, workers=worker
        )


def test_a_source_that_workers_cannot_see(cluster, tmp_path, monkeypatch):
    file, real = save(tmp_path / "mine.jsonl", sample()), executor.ClusterExecutor.read
    monkeypatch.setattr(
        executor.ClusterExecutor, "read", lambda *given: file.unlink() or real(*given)
    )
    with pytest.raises(ClusterError, match=f"cannot see {file}"):
        Index().add_files(file, cluster=cluster.client)


def kill_at_product(patch, number, process):
    calls, real = itertools.count(1), RowBlocks._sum

    def summing(*arguments):
        if next(calls) == number:
            process.kill()
        return real(*arguments)

    patch.setattr(RowBlocks, "_sum", summing)


@pytest.mark.long
def test_losing_a_worker_and_then_the_scheduler(tmp_path, monkeypatch):
    file = save(tmp_path / "docs.jsonl", topical(1500))
    calm, troubled = Index(rank=10), Index.create(tmp_path / "index", rank=10)
    with DaskCluster(tmp_path, workers=0) as cluster:
        with pytest.raises(ClusterError, match="has no workers"):
            calm.add_files(file, cluster=cluster.client)
        cluster.add_workers(2)
        calm.add_files(file, cluster=cluster.client)

        kill_at_product(monkeypatch, 3, cluster.workers[0])
        troubled.add_files(file, cluster=cluster.client)
        assert cluster.workers[0].poll() is not None
        assert np.array_equal(troubled.factors.u, calm.factors.u)

        kill_at_product(monkeypatch, 2, cluster.scheduler)
        with pytest.raises(ClusterError, match="lost the Dask scheduler"):
            troubled.add(topical(200, seed=1, prefix="n"), cluster=cluster.client)
    assert_same(Index.open(tmp_path / "index"), calm)


@pytest.mark.parametrize("victim", ["workers", "scheduler"])
def test_a_dead_cluster_ends_the_command_with_one_line(lsi, tmp_path, monkeypatch, victim):
    monkeypatch.setattr("lsi.svd.distributed._LOOK_SECONDS", 0.2)
    monkeypatch.setattr("lsi.svd.distributed._GRACE_SECONDS", 2)
    file = save(tmp_path / "docs.jsonl", topical(900))
    with DaskCluster(tmp_path, workers=1) as cluster:
        cluster.client.close()
        kill_at_product(
            monkeypatch, 1, cluster.workers[0] if victim == "workers" else cluster.scheduler
        )
        assert victim in lsi("index", file, "-k", 5, "--cluster", cluster.address).error
    assert not Path(".lsi").exists()
