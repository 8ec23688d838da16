"""The command as it runs under cmd.exe, which hands its arguments over unexpanded."""

import os
from pathlib import Path
from types import SimpleNamespace

import pytest
import typer.core

from lsi import Index
from lsi.cli import expansion

NOTES = {
    "cats.md": "Cats purr.",
    "notes/catalogue.md": "A catalogue of lenses.",
    "notes/boiler.txt": "The boiler leaks.",
    "notes/[old] roof.txt": "The roof leaks.",
    "~draft.txt": "A draft.",
}


@pytest.fixture(autouse=True)
def windows(monkeypatch, tmp_path):
    # Only Typer's view of os.name changes, since pathlib cannot make Windows paths here.
    monkeypatch.setattr(typer.core, "os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    monkeypatch.setattr(expansion, "_SHELL_EXPANDS", False)
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path))
    (tmp_path / "notes").mkdir()
    for name, text in NOTES.items():
        (tmp_path / name).write_text(text)


def indexed():
    with Index.open(".lsi") as index:
        return {Path(document.id).name for document in index.documents()}


@pytest.mark.parametrize(
    ("arguments", "names"),
    [
        (["notes", "--exclude", "*.md"], {"boiler.txt", "[old] roof.txt"}),
        (["notes", "--include", "*.md"], {"catalogue.md"}),
        (["*.md"], {"cats.md"}),
        (["**/*.md"], {"cats.md", "catalogue.md"}),
        (["c?ts.md", "~draft.txt"], {"cats.md", "~draft.txt"}),
        (["~/notes"], {"catalogue.md", "boiler.txt", "[old] roof.txt"}),
        (["~/notes/[old]*"], {"[old] roof.txt"}),
    ],
)
def test_sources_are_expanded_and_patterns_are_not(lsi, arguments, names):
    assert lsi("index", *arguments).code == 0
    assert indexed() == names


def test_a_wildcard_that_matches_nothing_is_an_error(lsi):
    assert lsi("index", "*.pdf").error == "error: nothing matches *.pdf: name a file or a folder"


def test_a_query_keeps_its_wildcard(lsi):
    lsi("index", "notes")
    [found] = lsi("query", "cat*", "--mode", "bm25", "--json").ids
    assert found.endswith("catalogue.md")


def test_other_paths_may_start_at_home(lsi):
    lsi("index", "notes", "--index", "~/.lsi")
    Path("queries.txt").write_text("boiler\n")
    assert "boiler.txt" in lsi("query", "--queries", "~/queries.txt", "--trec").out
    assert lsi("remove", "~/notes/boiler.txt", "--json").json["removed"] == 1


def test_what_a_unix_shell_left_alone_stays_as_typed(lsi, monkeypatch):
    monkeypatch.setattr(expansion, "_SHELL_EXPANDS", True)
    assert "*.md" in lsi("index", "*.md").error
