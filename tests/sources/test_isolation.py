"""A file that breaks a native parser costs only itself, and no process is left behind."""

import io
import operator
import os
import signal
import subprocess
import sys
import time
import zlib
from email.message import EmailMessage

import psutil
import pytest

from lsi import Index, set_jobs, workers
from lsi.indexing import executor
from lsi.sources import Unavailable, limits
from lsi.sources.formats.isolation import ParserError, isolated, shared_parser_process
from tests.index.test_workers import has_ended
from tests.sources.samples import pdf
from tests.sources.test_spreadsheets import xls
from tests.support import ROOT

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Limits and signals")


def bomb(megabytes):
    """A PDF of under 1 KB, whose one page inflates to so much drawing."""
    drawing = b"0 0 m 1 1 l S\n" * (megabytes * limits.MB // 14)
    packed = zlib.compress(zlib.compress(drawing))
    return (
        b"%%PDF-1.4\n1 0 obj<</Type/Catalog/Pages 2 0 R>>endobj\n"
        b"2 0 obj<</Type/Pages/Kids[3 0 R]/Count 1>>endobj\n"
        b"3 0 obj<</Type/Page/Parent 2 0 R/MediaBox[0 0 99 99]/Contents 4 0 R>>endobj\n"
        b"4 0 obj<</Length %d/Filter[/FlateDecode/FlateDecode]>>stream\n%b\nendstream endobj\n"
        b"trailer<</Root 1 0 R>>"
    ) % (len(packed), packed)


def called(function, *arguments, size=0):
    """The result of a call that is made as a parser's would be."""
    [result] = isolated(map, operator.call, [function], *([each] for each in arguments), size=size)
    return result


@pytest.fixture(autouse=True)
def started(monkeypatch):
    """The processes that this one has started, all of which must have been waited for."""
    processes, real = [], subprocess.Popen

    def start(command, **options):
        process = real(command, **options)
        if command[0] == sys.executable:  # Old releases of threadpoolctl run ldconfig.
            processes.append(process)
        return process

    monkeypatch.setattr(workers.subprocess, "Popen", start)
    with shared_parser_process():
        yield processes
    set_jobs(None)
    assert all(process.returncode is not None for process in processes)


@pytest.fixture(autouse=True)
def bytecode(monkeypatch, tmp_path_factory):
    """Where Python is told to keep none, compiling lsi would be most of each start."""
    if sys.dont_write_bytecode:
        monkeypatch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
        monkeypatch.setenv("PYTHONPYCACHEPREFIX", str(tmp_path_factory.getbasetemp() / "bytecode"))


@pytest.fixture
def little_memory(monkeypatch):
    monkeypatch.setattr(limits, "PARSER_MEMORY", 32 * limits.MB)


@pytest.fixture
def folder(tmp_path):
    folder = tmp_path / "sources"
    folder.mkdir()
    (folder / "a.pdf").write_bytes(bomb(3))
    for name in "bcd":
        (folder / f"{name}.pdf").write_bytes(pdf(f"lens {name}"))
    return folder


def test_a_bomb_costs_itself_and_one_process(folder, little_memory, started):
    set_jobs(1)
    index = Index()
    report = index.add_files(folder)
    [skipped] = report.skipped
    assert skipped.path.endswith("a.pdf")
    assert "over 32 MB of memory" in skipped.reason
    assert report.added == 3
    assert [process.returncode is not None for process in started] == [True, True]
    index.add_files(folder)
    (folder / "e.html").write_text("<p>prism</p>")
    assert index.add_files(folder).added == 1
    assert len(started) == 2


@pytest.mark.long
def test_a_bomb_on_standard_input(read, little_memory):
    [skipped] = read("-", bomb(3))
    assert "over 32 MB of memory" in skipped.reason


def test_an_attached_bomb_spares_the_message(read_all, little_memory):
    mail = EmailMessage()
    mail["From"], mail["To"], mail["Subject"] = "ann@example.org", "bo@example.org", "Optics"
    mail.set_content("prism")
    for name, data in {"a.pdf": bomb(3), "b.pdf": pdf("lens")}.items():
        mail.add_attachment(data, "application", "pdf", filename=name)
    texts = " ".join(item.text for item in read_all("a.eml", mail.as_bytes()))
    assert all(part in texts for part in ("prism", "lens", "a.pdf: its parser crashed"))


def test_a_workbook_that_fills_the_memory(read, little_memory):
    [skipped] = read("a.xls", xls({(0, 0): ("text", "@"), (60_000, 255): ("lens", "@")}))
    assert skipped.reason.startswith("its parser crashed, or needed over 32 MB")


@pytest.mark.long
def test_parquet_that_fills_the_memory(read):
    pyarrow = pytest.importorskip("pyarrow")
    parquet = pytest.importorskip("pyarrow.parquet")
    column = pyarrow.DictionaryArray.from_arrays([0] * 1024, ["a" * (2 * limits.MB - 1024)])
    data = io.BytesIO()
    table = pyarrow.table({"text": column})
    parquet.write_table(table, data, compression="zstd", store_schema=False, write_statistics=False)
    [skipped] = read("a.parquet", data.getvalue())
    assert "MB of memory" in skipped.reason


@pytest.mark.parametrize(
    ("call", "reason"),
    [
        ((signal.raise_signal, signal.SIGSEGV), "crashed"),
        pytest.param((os._exit, 0), "crashed", marks=pytest.mark.long),
        ((bytes, 2048 * limits.MB), "needed over 1,024 MB of memory"),
        ((sum, range(10**15)), "of processor time"),
    ],
)
def test_the_next_file_gets_a_fresh_process(monkeypatch, call, reason):
    monkeypatch.setattr(limits, "PARSER_SECONDS", 0.2)
    monkeypatch.setattr(limits, "PARSER_PATIENCE", 1000)
    first = called(os.getpid)
    with pytest.raises(ParserError, match=reason):
        called(*call)
    assert has_ended(first)
    assert called(os.getpid) not in (first, os.getpid())


def test_waiting_is_not_counted_but_has_an_end(monkeypatch):
    worker = called(os.getpid)
    monkeypatch.setattr(limits, "PARSER_SECONDS", 0.1)
    monkeypatch.setattr(limits, "PARSER_PATIENCE", 1000)
    assert called(time.sleep, 0.3) is None
    monkeypatch.setattr(limits, "PARSER_PATIENCE", 1)
    with pytest.raises(OSError, match="gave no answer"):
        called(time.sleep, 600)
    assert has_ended(worker)


def test_a_larger_file_is_allowed_more(little_memory):
    wanted = "len(bytes(100 << 20))"
    assert called(eval, wanted, size=limits.MB) == 100 << 20
    with pytest.raises(ParserError, match="32 MB"):
        called(eval, wanted)


def test_a_process_that_dies_while_idle_costs_no_file(started):
    called(os.getpid)
    started[0].kill()
    started[0].wait()
    assert called(os.getpid) == started[1].pid


def test_a_file_whose_parser_was_killed_is_tried_again(read, monkeypatch):
    def call(process, *given):
        process.kill()
        return real(process, *given)

    real = workers.Process.call
    monkeypatch.setattr(workers.Process, "call", call)
    [skipped] = read("a.pdf", pdf("lens"))
    assert isinstance(skipped, Unavailable)
    assert "was killed" in skipped.reason


@pytest.mark.long
def test_two_files_may_be_open_at_once():
    first, second = (isolated(iter, letters, size=0) for letters in ("ab", "cd"))
    assert list(zip(first, second, strict=True)) == [("a", "c"), ("b", "d")]


def test_a_frozen_program_parses_for_itself(read, monkeypatch, started):
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    assert read("a.pdf", pdf("lens"))[0].text == "lens"
    assert not started


def test_a_forked_child_has_a_process_of_its_own():
    before = called(os.getpid)
    child = os.fork()
    if not child:
        try:
            os._exit(called(os.getppid) != os.getpid())
        finally:
            os._exit(2)
    assert os.waitpid(child, 0) == (child, 0)
    assert called(os.getpid) == before


@pytest.mark.parametrize("ending", [pytest.param("SIGINT", marks=pytest.mark.long), "SIGKILL"])
def test_a_parser_that_holds_the_gil_ends_with_its_unguarded_script(ending):
    script = (
        "import signal\n"
        "from lsi.sources import limits\n"
        "from lsi.sources.formats.isolation import isolated\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "limits.PARSER_SECONDS = 600\n"
        "calls = ['__import__(\"os\").getpid()', 'sum(range(10**15))']\n"
        "for result in isolated(map, eval, calls, size=0):\n"
        "    print(result, flush=True)\n"
    )
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, cwd=ROOT) as run:
        parser = psutil.Process(int(run.stdout.readline()))
        idle = parser.cpu_times().user
        while parser.cpu_times().user < idle + 0.05:
            time.sleep(0.01)
        run.send_signal(getattr(signal, ending))
    for _ in range(600):
        if has_ended(parser.pid):
            break
        time.sleep(0.1)
    assert has_ended(parser.pid)


@pytest.mark.long
def test_a_bomb_in_a_worker(folder, monkeypatch):
    (folder / "a.pdf").write_bytes(bomb(120))
    monkeypatch.setattr(executor, "_BYTES_FOR_WORKERS", 0)
    set_jobs(2)
    report = Index().add_files(folder)
    assert report.added == 3
    assert "over 1,024 MB of memory" in report.skipped[0].reason


@pytest.mark.long
def test_a_bomb_on_a_cluster(folder):
    distributed = pytest.importorskip("distributed")
    (folder / "a.pdf").write_bytes(bomb(120))
    options = {"n_workers": 1, "threads_per_worker": 2, "dashboard_address": None}
    with distributed.Client(**options) as client:
        report = Index().add_files(folder, cluster=client)
        assert not any(client.run(lambda: len(psutil.Process().children())).values())
    assert report.added == 3
    assert "over 1,024 MB of memory" in report.skipped[0].reason


@pytest.mark.long
def test_a_bomb_under_the_users_own_limit(folder, tmp_path):
    (folder / "a.pdf").write_bytes(bomb(120))
    command = 'ulimit -v 1500000; "$0" -m lsi index "$1" -i "$2"'
    arguments = ["sh", "-c", command, sys.executable, folder, tmp_path / "index"]
    run = subprocess.run(arguments, capture_output=True, text=True, cwd=ROOT, check=True)
    assert "3 added, 1 skipped" in run.stdout + run.stderr
    assert "ulimit -v" in run.stderr
