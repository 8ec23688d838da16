"""Pointing `lsi index` at the same files day after day."""

import json
import os
import pty
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from lsi import Index
from lsi.indexing import file_records
from lsi.sources import Unavailable
from tests.support import SAMPLE, fingerprint, topical


def write(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text)


def records(name, **texts):
    write(name, "\n".join(json.dumps({"id": k.lstrip("_"), "text": v}) for k, v in texts.items()))


def stored():
    return {Path(d.id).name: d.text.strip() for d in Index.open(".lsi").documents()}


@pytest.fixture
def run(lsi):
    write("notes/eye.txt", "the lens")
    write("notes/deep/bread.txt", "the dough")
    records("notes/tickets.jsonl", a="broken valve", b="noisy wing")

    def run(*flags):
        report = lsi(
            "index", *(flags if flags and flags[0][0] != "-" else ("notes", *flags)), "--json"
        ).json
        counts = ("added", "replaced", "moved", "removed", "unchanged", "gone")
        return {k: report[k] for k in counts if report[k]} | (
            {"skipped": len(report["skipped"])} if report["skipped"] else {}
        )

    assert run() == {"added": 4}
    return run


def test_only_changed_files_are_read_from_any_directory(run, lsi, monkeypatch):
    write("notes/blob.bin", "\0\0\0\1")
    assert run() == {"unchanged": 4, "skipped": 1}
    read, real = [], file_records.read_file
    monkeypatch.setattr(file_records, "read_file", lambda f, o: read.append(f.path) or real(f, o))
    write("notes/eye.txt", "the retina")
    monkeypatch.chdir("notes/deep")
    assert run("..", "-i", "../../.lsi") == {"replaced": 1, "unchanged": 3, "skipped": 1}
    assert [Path(path).name for path in read] == ["eye.txt"]


def test_a_touched_file_needs_no_factorisation(run, lsi):
    os.utime("notes/eye.txt", (0, 0))
    before = fingerprint(".lsi/arrays")
    assert run() == {"unchanged": 4}
    assert fingerprint(".lsi/arrays") == before
    assert lsi("query", "lens", "--json").json["hits"][0]["stale"] is None


def test_what_has_gone_is_counted_until_it_is_pruned(run):
    shutil.rmtree("notes/deep")
    records("notes/tickets.jsonl", a="broken valve")
    write("notes/eye.txt", "")
    for _ in range(2):
        assert run() == {"unchanged": 1, "gone": 3, "skipped": 1}
    assert run("--prune") == {"unchanged": 1, "removed": 3, "skipped": 1}
    assert run() == {"unchanged": 1, "skipped": 1}
    assert stored() == {"a": "broken valve"}


def test_pruning_keeps_to_the_sources_named_and_spares_what_is_left_out(run):
    write("notes-2/lava.txt", "the lava")
    run("notes-2")
    shutil.rmtree("notes-2")
    assert run("--prune", "--exclude", "*.txt") == {"unchanged": 2}
    assert len(stored()) == 5


def test_a_record_that_moves_between_files_is_kept(run):
    records("notes/tickets.jsonl", a="broken valve")
    records("notes/z.jsonl", b="noisy wing")
    assert run("--prune") == {"unchanged": 4}
    Path("notes/tickets.jsonl").rename("notes/renamed.jsonl")
    assert run("--prune") == {"unchanged": 4}


def test_a_broken_line_is_not_taken_for_a_deleted_record(run):
    write("notes/tickets.jsonl", '{"id": "a", "text": "broken valve"}\n{"id": "b", "te')
    assert run("--prune") == {"unchanged": 3, "skipped": 1}
    assert "b" in stored()


def test_an_unreadable_file_is_kept_and_tried_again(run, monkeypatch):
    write("notes/eye.txt", "the retina")
    with monkeypatch.context() as patch:
        patch.setattr(
            file_records, "read_file", lambda f, o: iter([Unavailable(f.path, "I/O error")])
        )
        assert run("--prune") == {"unchanged": 3, "skipped": 1}
    assert run("--prune") == {"replaced": 1, "unchanged": 3}


def test_a_folder_that_is_not_mounted_is_not_taken_for_deleted(run, lsi, monkeypatch):
    Path("notes/deep").rename("away")
    with monkeypatch.context() as patch:
        patch.setattr(os.path, "ismount", lambda path: False)
        assert run("--prune") == {"unchanged": 3}
    Path("notes/deep").symlink_to("nowhere")
    assert run("--prune") == {"unchanged": 3, "skipped": 1}
    shutil.rmtree("notes")
    assert "does not exist" in lsi("index", "notes", "--prune").error
    Path("notes").mkdir()
    assert "is the folder mounted?" in lsi("index", "notes", "--prune").error
    assert len(stored()) == 4
    assert lsi("remove", "notes", "--json").json["removed"] == 4


def test_a_removed_document_returns_with_its_file(run, lsi):
    lsi("remove", "a")
    assert run() == {"added": 1, "unchanged": 3}


def test_a_file_remembers_how_it_was_read(run):
    write("odd.jsonl", '{"id": "x", "code": "K1", "text": "lava", "note": "magma"}')
    run("odd.jsonl", "--id-field", "code", "--text-field", "note")
    write("odd.jsonl", '{"id": "x", "code": "K1", "text": "lava", "note": "basalt"}')
    assert run("odd.jsonl") == {"replaced": 1}
    assert run("odd.jsonl", "--text-field", "text") == {"replaced": 1}
    assert stored()["K1"] == "lava"


def test_a_repeated_id_is_reported_and_takes_over_when_the_first_goes(run):
    records("notes/a.jsonl", b="another wing")
    for _ in range(2):
        assert run() == {"unchanged": 4, "skipped": 1}
    Path("notes/tickets.jsonl").unlink()
    run("--prune")
    assert stored()["b"] == "another wing"


@pytest.mark.parametrize("together", [True, False])
def test_files_that_each_count_from_one_are_both_kept(lsi, together):
    records("may.jsonl", _1="lens", _2="iris")
    records("june.jsonl", _1="dough", _2="yeast")
    if not together:
        lsi("index", "may.jsonl")
    assert "numbers its rows as" in lsi("index", *["may.jsonl"] * together, "june.jsonl").err
    records("june.jsonl", _1="dough", _2="flour")
    lsi("index", "june.jsonl")
    assert stored() == {"1": "lens", "2": "iris", "june.jsonl:1": "dough", "june.jsonl:2": "flour"}


def test_a_newer_export_replaces_the_old_and_says_so(lsi):
    records("may.jsonl", _1="lens", _2="iris")
    records("june.jsonl", _1="lens", _2="retina")
    lsi("index", "may.jsonl")
    assert "replaced 1 of the documents from" in lsi("index", "june.jsonl").err
    assert stored() == {"1": "lens", "2": "retina"}


def test_strict_changes_nothing(run, lsi):
    write("notes/a.txt", "good")
    write("notes/z.jsonl", '{"text": "fine"}\n{broken')
    assert "z.jsonl: line 2" in lsi("index", "notes", "--strict").error
    assert len(stored()) == 4


def test_a_contradicting_language_is_refused(run, lsi):
    assert "lsi rebuild --language de" in lsi("index", "notes", "--language", "de").error
    assert run("--language", "EN") == {"unchanged": 4}


def test_the_index_is_not_indexed(run):
    for expected in ({"added": 4}, {"unchanged": 4}):
        assert run("-i", "notes/index") == expected


def test_a_hit_says_when_its_file_has_changed_or_gone(run, lsi):
    write("notes/eye.txt", "the cloudy lens")
    Path("notes/deep/bread.txt").unlink()
    for word, mark in {"lens": "changed", "dough": "gone", "valve": None}.items():
        assert lsi("query", word, "--json").json["hits"][0]["stale"] == mark
    assert "file gone" in lsi("query", "dough").out


def test_a_long_file_is_one_hit_with_its_best_passage_and_line(lsi):
    paragraphs = [d["text"] for d in topical(200)]
    paragraphs[150] += " quokka"
    write("book.txt", "\n\n".join(paragraphs))
    records("long.jsonl", whole=" ".join(paragraphs[:100]))
    lsi("index", "book.txt", "long.jsonl")
    assert len(lsi("query", "t1w1", "--json").ids) == 2
    best = lsi("query", "quokka", "--json").json["hits"][0]
    assert (best["line"], "quokka" in best["snippet"]) == (301, True)
    assert "book.txt:301" in lsi("query", "quokka").out

    before = lsi("info", "--json").json["passages"]
    lsi("index", "long.jsonl", "--split")
    assert lsi("info", "--json").json["passages"] > before + 10 > 20


LSI = [sys.executable, "-m", "lsi"]


def test_watch_keeps_the_index_current(run):
    command = [*LSI, "index", "notes", "--watch", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as watcher:
        try:
            assert json.loads(watcher.stdout.readline())["unchanged"] == 4
            write("lava.txt", "the lava")
            Path("lava.txt").rename("notes/lava.txt")
            assert json.loads(watcher.stdout.readline())["added"] == 1
        finally:
            watcher.send_signal(signal.SIGINT)
    assert watcher.returncode == 0


def test_progress_shows_only_on_a_terminal(lsi, monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    screen, terminal = pty.openpty()
    with subprocess.Popen([*LSI, "index", SAMPLE / "docs.jsonl"], stderr=terminal, stdout=terminal):
        shown = b""
        while b"Index:" not in shown:
            shown += os.read(screen, 4096)
    assert b"Factorising" in shown
    assert "Factorising" not in lsi("index", SAMPLE / "more.jsonl").err


@pytest.mark.parametrize("numbers", [(1, 2, 4), (73, 72, 71)])
def test_numbers_that_clash_in_one_run_need_not_be_consecutive(lsi, numbers):
    for name in ("may", "june"):
        records(f"in/{name}.jsonl", **{f"_{n}": f"{name} word{n}" for n in numbers})
    assert lsi("index", "in", "--strict", "--json").json["added"] == 6


def test_path_ids_keep_any_files_apart(lsi):
    records("in/may.jsonl", a="lens")
    records("in/june.jsonl", a="dough")
    assert "--path-ids" in lsi("index", "in", "--strict").error
    lsi("index", "in", "--path-ids")
    assert stored() == {"may.jsonl:a": "lens", "june.jsonl:a": "dough"}


def test_documents_from_no_file_are_not_overwritten_silently(lsi):
    Index.create(".lsi").add({"id": id_, "text": "only copy"} for id_ in "12x")
    records("rows.jsonl", _1="zebra", _2="lion")
    records("named.jsonl", x="pear")
    err = lsi("index", "rows.jsonl", "named.jsonl").err
    assert "replaced 1 of the documents from an earlier input" in err
    assert (stored()["1"], stored()["rows.jsonl:1"]) == ("only copy", "zebra")


def test_pruning_spares_a_record_that_a_source_not_named_still_holds(run):
    records("inbox/today.jsonl", a="broken valve")
    assert run("inbox") == {"unchanged": 1}
    records("inbox/today.jsonl", w="plum")
    assert run("inbox", "--prune") == {"added": 1}


def test_skips_that_have_not_changed_are_one_line(lsi):
    folder = Path("notes")
    folder.mkdir()
    (folder / "good.txt").write_text("The lens is cloudy.")
    (folder / "cut.pdf").write_text("%PDF-1.4")
    (folder / "edited.pdf").write_text("%PDF-1.4")
    (folder / "link.txt").symlink_to("nowhere")
    (folder / "dump.txt").write_text(("0123456789abcdef" * 4 + "\n") * 200)
    assert lsi("index", folder).err.count("skipped ") == 4
    assert lsi("index", folder).err.splitlines() == [
        "skipped 4 as before: --json lists them with their reasons"
    ]
    (folder / "edited.pdf").write_text("%PDF-1.4 still cut")
    news, old = lsi("index", folder).err.splitlines()
    assert ("edited.pdf" in news, "3 as before" in old) == (True, True)
    assert len(lsi("index", folder, "--json").json["skipped"]) == 4
