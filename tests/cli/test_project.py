"""A folder as a project: found from within, kept current, and searched in part."""

import json
import os
from datetime import datetime
from pathlib import Path

import pytest

from lsi import Index
from lsi.cli import discovery

LOG = "# Log\n\nOf the house.\n\n## Boiler\n\nThe boiler leaks.\n\n## Roof\n\nThe roof leaks too.\n"


@pytest.fixture
def project(lsi):
    files = {
        "docs/git/log.md": LOG,
        "docs/gitlab/notes.txt": "The tap leaks.\nSecond line\nThird line",
        "docs/drafts/old.txt": "A draft that leaks.",
        "data/rows.csv": "year,text\n2001,A pipe leaks\n1999,A valve leaks\n",
    }
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)
    moment = datetime(2020, 5, 31, 12).timestamp()
    os.utime("docs/git/log.md", (moment, moment))
    assert lsi("index", "docs", "--exclude", "drafts/").code == lsi("index", "data").code == 0
    return Path.cwd()


def names(outcome):
    return [Path(id_).name for id_ in outcome.ids]


def test_the_index_is_found_from_a_folder_below(lsi, project, monkeypatch):
    monkeypatch.chdir("docs/git")
    assert names(lsi("query", "boiler", "--json"))[0] == "log.md"
    assert names(lsi("query", "leaks", "--under", ".", "--json")) == ["log.md"]
    assert f"source          {project / 'docs'}\n" in lsi("info").out
    assert "no index at" in lsi("query", "boiler", "-i", "other").error
    assert "no index at" in lsi("remove", "log.md").error


def test_another_users_index_above_is_passed_over(project, monkeypatch):
    if os.geteuid() == 0:
        os.chown(".lsi", 1234, -1)
    else:
        monkeypatch.setattr(os, "geteuid", lambda: 1234)
    monkeypatch.chdir("docs")
    assert discovery.nearest_index(Path(".lsi")) == Path(".lsi")


def test_a_bare_run_keeps_each_source_current_with_its_globs(lsi, project, monkeypatch):
    for name in ("docs/new.txt", "docs/drafts/new.txt", "data/drafts/new.txt"):
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text("A quokka.")
    monkeypatch.chdir("docs/git")
    assert lsi("index", "--json").json["added"] == 2
    assert not Path(".lsi").exists()
    monkeypatch.chdir(project)
    Path("data").rename("away")
    assert "data is not there" in lsi("index", "--prune").err
    assert lsi("remove", "data", "--json").json["removed"] == 3
    assert lsi("info", "--json").json["sources"] == [str(project / "docs")]
    assert "name the folder too" in lsi("index", "--exclude", "*.md").error


def test_a_bare_run_needs_an_index_with_sources(lsi):
    assert "name a SOURCE" in lsi("index").err
    Index.create(".lsi").add([{"id": "a", "text": "lens"}])
    assert "remembers no source" in lsi("index").error


@pytest.mark.parametrize(
    ("flags", "found"),
    [
        (["--under", "docs/git"], {"log.md"}),
        (["--under", "docs/git", "--under", "docs/gitlab/"], {"log.md", "notes.txt"}),
        (["--where", "file.type=csv"], {"rows.csv:2", "rows.csv:3"}),
        (["--where", "file.name=NOTES.txt"], {"notes.txt"}),
        (["--where", "file.modified=2020-05-31"], {"log.md"}),
        (["--where", f"file.size>={len(LOG)}"], {"log.md"}),
        (["file.type:md"], {"log.md"}),
    ],
)
def test_filters_on_files(lsi, project, flags, found):
    outcome = lsi("query", "leaks", *flags, "--json")
    assert (set(names(outcome)), outcome.json["notes"]) == (found, [])
    assert not any("file" in str(hit["metadata"]) for hit in outcome.json["hits"])


def test_a_folder_with_no_document_is_remarked_on(lsi, project):
    assert "no document comes from" in lsi("query", "leaks", "--under", "docs/drafts").err


def test_list_and_get(lsi, project):
    assert (
        lsi("list", "--under", "data", "--sort", "year").out == "data/rows.csv:3\ndata/rows.csv:2\n"
    )
    assert lsi("list", "--sort", "file.modified", "-n", 1).out == "docs/git/log.md\tLog\n"
    assert "the fields are" in lsi("list", "--where", "yaer=1").err
    assert lsi("get", "data/rows.csv:3").out == "A valve leaks\n"
    for lines, text in {"2:3": "Second line\nThird line\n", ":1": "The tap leaks.\n"}.items():
        assert lsi("get", "docs/gitlab/notes.txt", "--lines", lines).out == text
    assert "ends at line 3" in lsi("get", "docs/gitlab/notes.txt", "--lines", "9:").error
    assert lsi("get", "docs/gitlab/notes.txt", "--lines", "3:2").code == 2
    assert "no document has the id" in lsi("get", "nothing").error


def test_passages_name_their_sections(lsi, project):
    hits = lsi("query", "leaks", "--passages", "--under", "docs/git", "--json").json["hits"]
    assert {hit["section"] for hit in hits[:2]} == {"Log > Boiler", "Log > Roof"}
    assert "in Boiler" in lsi("query", "boiler").out


def test_an_export_is_read_back_whole(lsi, project):
    with Index.open(".lsi") as index:
        odd = {"text": "not the text", "metadata": {"id": None}, "n": [1.5, {"a": "\x1b"}]}
        index.add([{"id": " 7 ", "title": "Two\nlines", "text": "", "metadata": odd}])
        documents = list(index.documents())
    Path("all.jsonl").write_text(lsi("export").out)
    assert lsi("index", "all.jsonl", "-i", "copy").err == ""
    copied = list(Index.open("copy").documents())
    assert [repr(each) for each in copied] == [repr(each) for each in documents]
    Path("all.jsonl").write_text(json.dumps({"id": "a", "text": "b", "_lsi": {"unit": "x"}}))
    assert "as `lsi export` writes it" in lsi("index", "all.jsonl", "-i", "other").error


def test_remove_by_filter(lsi, project):
    assert lsi("remove", "--where", "year<2000", "--json").json["removed"] == 1
    assert "nothing was removed" in lsi("remove", "--where", "yaer!=2001").error
    assert lsi("remove").code == lsi("remove", "a", "--where", "year=1").code == 2
