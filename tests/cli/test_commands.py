import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import MODES, SAMPLE, fingerprint


@pytest.fixture
def indexed(lsi):
    assert lsi("index", SAMPLE / "docs.jsonl", "-k", 10).code == 0
    return lsi


def test_an_update_says_what_it_did(indexed):
    out = indexed("index", SAMPLE / "more.jsonl", "--method", "rr-resolvent").out
    for phrase in ("8 added", "terms added by rr-resolvent row update", "residual", " s)"):
        assert phrase in out
    info = indexed("info", "--json").json
    assert {"documents": 32, "rank": 10, "pending": 0, "method": "rr"}.items() <= info.items()


def test_an_unchanged_folder_costs_no_write(lsi):
    Path("notes").mkdir()
    Path("notes/eye.md").write_text("# The eye\nIts lens focuses light.")
    Path("notes/bread.txt").write_text("Yeast makes dough rise.")
    lsi("index", "notes")
    before = {k: v for k, v in fingerprint(".lsi").items() if k.suffix != ".lock"}
    report = lsi("index", "notes", "--json").json
    assert (report["unchanged"], report["added"], report["steps"]) == (2, 0, [])
    assert before.items() <= fingerprint(".lsi").items()

    [found] = lsi("query", "lens", "--json").ids
    assert Path(found).samefile("notes/eye.md")
    assert lsi("remove", "notes/eye.md", "--json").json["removed"] == 1


@pytest.mark.parametrize("mode", MODES)
def test_the_three_forms_of_output_agree(indexed, mode):
    asked = ("query", "cloudy", "lens", "zzz", "-n", 3, "--mode", mode)
    result = indexed(*asked, "--json").json
    assert result["ignored"] == ["zzz"]
    best = result["hits"][0]
    assert best.keys() >= {"id", "score", "cosine", "title", "snippet", "metadata"}
    assert "lens" in best["snippet"]
    assert best["metadata"]["topic"] == "eye"
    assert indexed(*asked).out.startswith(f" 1. {best['title']}\n")
    run = [line.split() for line in indexed(*asked, "--trec").out.splitlines()]
    assert [(r[2], float(r[4])) for r in run] == [(h["id"], h["score"]) for h in result["hits"]]


def test_a_file_of_queries(indexed):
    run = indexed("query", "--queries", SAMPLE / "queries.tsv", "--trec").out
    assert {line.split()[0] for line in run.splitlines()} == set("12345")


def test_the_index_comes_from_the_environment_and_can_move(indexed, monkeypatch):
    before = indexed("query", "lens", "--json").json
    shutil.move(".lsi", "elsewhere")
    monkeypatch.setenv("LSI_INDEX", "elsewhere")
    assert indexed("query", "lens", "--json").json == before


def test_control_characters_never_reach_the_terminal(lsi):
    record = {"id": "a\x1b[2J", "title": "\x1b]0;x\x07", "text": "lens \x9b31m \u202e"}
    Path("a.jsonl").write_text(json.dumps(record))
    lsi("index", "a.jsonl")
    for flags in ([], ["--json"], ["--trec"]):
        out = lsi("query", "lens", *flags).out
        assert "[2J" in out
        assert not set(out) & set("\x1b\x07\x9b\u202e")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["index", "missing"], "missing does not exist"),
        (["index", SAMPLE / "more.jsonl", "-k", 5], "lsi rebuild --rank 5"),
        (["index", SAMPLE / "more.jsonl", "--text-field", "prose"], "--text-field"),
        (["index", SAMPLE / "more.jsonl", "-i", "."], "holds other files"),
        (["query", "lens", "-i", "missing"], "there is no index at"),
        (["query", "--queries", "missing"], "missing"),
        (["remove", "nobody"], "no document has the id 'nobody'"),
    ],
)
def test_a_mistake_gets_one_line_and_changes_nothing(indexed, arguments, message):
    before = Path(".lsi/index.sqlite").read_bytes()
    assert message in indexed(*arguments).error
    assert Path(".lsi/index.sqlite").read_bytes() == before


def test_a_failed_first_run_leaves_no_index(lsi):
    Path("empty").mkdir()
    assert "found no document" in lsi("index", "empty").error
    assert not Path(".lsi").exists()


@pytest.mark.parametrize(
    "arguments",
    [
        ["query"],
        ["query", "x", "--mode", "magic"],
        ["query", "x", "-n", 0],
        ["index"],
        ["magic"],
        ["query", "x", "--where", "year"],
    ],
)
def test_wrong_usage_exits_with_2(lsi, arguments):
    assert lsi(*arguments).code == 2


def test_an_ascii_locale(lsi):
    Path("a.jsonl").write_bytes('{"id": "é", "text": "un café", "by": "Zoë"}'.encode())
    lsi("index", "a.jsonl")
    locale = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    command = [sys.executable, "-m", "lsi", "query", "café", "--where", "by=Zoë"]
    assert b"un caf" in subprocess.check_output(command, env=os.environ | locale)
