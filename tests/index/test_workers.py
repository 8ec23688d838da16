"""Reading in worker processes gives what reading in one process does, and leaves nothing behind."""

import gzip
import json
import os
import signal
import subprocess
import sys
import time
from dataclasses import replace

import psutil
import pytest

from lsi import Index, LsiError, set_jobs, tasks, workers
from lsi.indexing import executor
from lsi.sources import opening
from lsi.storage.compression import compressed, decompressed
from lsi.text import counting
from lsi.text.words import Analyzer
from tests.support import ROOT, sample, topical


@pytest.fixture
def started(monkeypatch):
    """The worker processes that have been started."""
    processes, real = [], subprocess.Popen

    def start(*arguments, **options):
        processes.append(real(*arguments, **options))
        return processes[-1]

    monkeypatch.setattr(workers.subprocess, "Popen", start)
    set_jobs(2)
    yield processes
    set_jobs(None)
    assert all(process.returncode is not None for process in processes)


@pytest.fixture
def all_is_large(monkeypatch):
    monkeypatch.setattr(executor, "_BYTES_FOR_WORKERS", 0)
    monkeypatch.setattr(executor, "_STREAMED_BYTES", 20_000)
    monkeypatch.setattr(executor, "_PIECE_BYTES", 10_000)
    monkeypatch.setattr(opening, "_CHUNK_SIZE", 4096)


def lines_of(documents):
    return [json.dumps(document).encode() + b"\n" for document in documents]


@pytest.fixture
def folder(tmp_path):
    folder = tmp_path / "sources"
    folder.mkdir()
    lines = lines_of(topical(600))
    lines[150:150] = [
        b"\n",
        b"{broken\n",
        b'{"text": "no id"}\r\n',
        b'{"text": "\xff"}\n',
        lines[0],
    ]
    # The first record of a kind decides that its remarks are text, for those far below it too.
    lines.insert(200, b'{"id": "r1", "body": "one", "remark": "long enough to pass for prose"}\n')
    lines.insert(500, b'{"id": "r2", "body": "two", "remark": "short"}\n')
    (folder / "a.jsonl").write_bytes(b"".join(lines))
    packed = gzip.compress(b"".join(lines_of(topical(1500, seed=1, prefix="b"))))
    (folder / "cut.jsonl.gz").write_bytes(packed[:-500])
    rows = [f"{d['id']},{d['text']}" for d in topical(200, seed=2, prefix="c")]
    (folder / "table.csv").write_text("\n".join(["id,text", *rows]))
    for document in topical(20, seed=3, prefix="page"):
        (folder / f"{document['id']}.html").write_text(f"<h1>Hi</h1><p>{document['text']}</p>")
    (folder / "empty.txt").touch()
    (folder / "false.docx").write_text("not a letter")
    return folder


def outcome(folder, jobs):
    set_jobs(jobs)
    index = Index(rank=5)
    report = replace(index.add_files(folder), seconds=0, residual=0)
    return report, list(index.documents()), index.matrix().toarray().round(5).tolist()


def test_any_number_of_jobs_gives_the_same(folder, all_is_large, started):
    alone = outcome(folder, 1)
    assert not started
    assert outcome(folder, 3) == alone
    assert 1 <= len(started) <= 3
    report, documents, _ = alone
    assert any(skip.reason.startswith("line 152: not valid JSON") for skip in report.skipped)
    assert any("cut off" in skip.reason for skip in report.skipped)
    assert [d.text for d in documents if d.id == "r2"] == ["two\n\nshort"]


def test_small_input_starts_no_process(folder, started):
    assert Index(rank=5).add_files(folder).added
    assert not started


@pytest.mark.parametrize(
    ("name", "value"), [("frozen", True), ("executable", None), ("executable", "/absent/python")]
)
def test_work_goes_on_without_processes(folder, all_is_large, started, monkeypatch, name, value):
    monkeypatch.setattr(sys, name, value, raising=False)
    assert outcome(folder, 2) == outcome(folder, 1)
    assert not started


def test_work_goes_on_without_threads(folder, all_is_large, started, monkeypatch):
    def refuse():
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(tasks, "_idle", [])
    monkeypatch.setattr(tasks, "_Runner", refuse)
    assert outcome(folder, 2) == outcome(folder, 1)
    assert not started


def test_work_goes_on_if_workers_fail_to_start(started, monkeypatch):
    monkeypatch.setattr(workers, "_PROGRAM", "import absent")
    with workers.Workers() as pool:
        assert pool.submit(os.getpid).result() == os.getpid()


def test_a_worker_may_print_and_raise(started):
    with workers.Workers() as pool:
        assert pool.submit(os.write, 1, b"noise").result() == 5
        with pytest.raises(ZeroDivisionError):
            pool.submit(divmod, 1, 0).result()


def test_workers_analyse_words_alike(started, monkeypatch):
    monkeypatch.setattr(counting, "_CHARACTERS_TO_COMPILE", 0)
    monkeypatch.setattr(counting, "_CHUNKS_PER_CALL", 50)
    texts = [document["text"] for document in sample()]
    here, there = (counting.WordCounter(Analyzer("en", ["the"])) for _ in range(2))
    with workers.Workers() as pool:
        assert (here.count(texts).counts != there.count(texts, pool).counts).nnz == 0
    assert started
    assert here.words() == there.words()


def test_a_dead_worker_leaves_the_index_unchanged(folder, all_is_large, started, monkeypatch):
    def call(process, *given):
        process.kill()
        return real(process, *given)

    real = workers.Process.call
    monkeypatch.setattr(workers.Process, "call", call)
    index = Index(rank=5)
    index.add(sample())
    with pytest.raises(LsiError, match="worker process ended early"):
        index.add_files(folder)
    assert len(index) == len(sample())
    assert index.check() == []


@pytest.mark.skipif(sys.platform == "win32", reason="Signals")
@pytest.mark.parametrize("ending", ["SIGINT", "SIGKILL"])
def test_a_busy_worker_ends_with_its_unguarded_script(tmp_path, ending):
    script = tmp_path / "script.py"
    script.write_text(
        "import os, signal, time, lsi.workers\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "lsi.set_jobs(1)\n"
        "with lsi.workers.Workers() as pool:\n"
        "    pid = pool.submit(os.getpid).result()\n"
        "    busy = pool.submit(time.sleep, 600)\n"
        "    print(pid, flush=True)\n"
        "    busy.result()\n"
    )
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    with subprocess.Popen([sys.executable, script], stdout=subprocess.PIPE, env=environment) as run:
        worker = int(run.stdout.readline())
        run.send_signal(getattr(signal, ending))
    for _ in range(600):
        if has_ended(worker):
            break
        time.sleep(0.1)
    assert has_ended(worker)


@pytest.mark.parametrize(
    "late", ["threading.Thread(target=after_main).start()", "atexit.register(write)"]
)
def test_a_write_may_come_after_the_main_thread_has_ended(tmp_path, late):
    lines = (json.dumps(document) for document in topical(300))
    (tmp_path / "a.jsonl").write_text("\n".join(lines))
    script = (
        "import atexit, threading, lsi\n"
        "import scipy.sparse\n"  # Some releases cannot be imported that late.
        "def write():\n"
        "    from lsi.indexing import executor\n"
        "    executor._BYTES_FOR_WORKERS = 0\n"
        "    lsi.set_jobs(2)\n"
        "    print(lsi.Index(rank=5).add_files('a.jsonl').added)\n"
        "def after_main():\n"
        "    threading.main_thread().join()\n"
        "    write()\n"
    ) + late
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    run = subprocess.run(
        [sys.executable, "-c", script],
        capture_output=True,
        text=True,
        cwd=tmp_path,
        env=environment,
    )
    assert (run.stdout, run.stderr) == ("300\n", "")


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_texts_compressed_together_are_as_when_alone():
    texts = [document["text"] * (n % 4) for n, document in enumerate(topical(400))]
    together = compressed(texts)
    assert together == [compressed([text])[0] for text in texts]
    assert list(map(decompressed, together)) == texts
