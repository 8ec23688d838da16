"""Files, folders and whole projects that turn up under other paths."""

import json
import os
import shutil
from pathlib import Path

import numpy as np
import pytest

from lsi import Index, StorageError
from lsi.indexing import file_records
from lsi.latent import updating
from lsi.storage import draft
from tests.support import fingerprint, topical

FILES = {
    "notes/zeppelin.md": "# Meeting\n\nThe hangar needs a new roof.",
    "notes/eye.txt": "The lens of the eye turns cloudy.",
    "notes/deep/bread.txt": "Wild yeast makes the dough rise.",
    "notes/deep/README.md": "How to keep a starter alive.",
    "notes/deep/a:b.csv": "place,remark\nElm Road,pothole by the school\nOak Lane,broken lamp",
    "notes/deep/tickets.jsonl": '{"id": "t1", "text": "The valve leaks."}',
    "notes/book.txt": "\n\n".join(each["text"] for each in topical(60)),
}
COUNTS = ("added", "replaced", "moved", "removed", "unchanged", "gone")


@pytest.fixture
def project(lsi, monkeypatch):
    for name, text in FILES.items():
        Path("project", name).parent.mkdir(parents=True, exist_ok=True)
        Path("project", name).write_text(text)
    root = Path.cwd()
    monkeypatch.chdir("project")
    lsi("index", "notes")
    return root


@pytest.fixture
def read(monkeypatch):
    """The names of the files that are parsed from now on."""
    names, real = [], file_records.read_file
    monkeypatch.setattr(
        file_records, "read_file", lambda f, o: names.append(Path(f.path).name) or real(f, o)
    )
    return names


def run(lsi, *arguments):
    report = lsi("index", *arguments, "--json").json
    assert Index.open(".lsi").check() == []
    return {key: report[key] for key in (*COUNTS, "steps") if report[key]}


def first(lsi, text, *flags):
    hits = lsi("query", text, "--json", *flags).json["hits"]
    return (os.path.relpath(hits[0]["id"]), hits[0]["stale"]) if hits else None


def test_a_moved_file_is_not_parsed_and_no_array_changes(project, lsi, read):
    before = fingerprint(".lsi/arrays")
    Path("notes/eye.txt").rename("notes/deep/eye.txt")
    Path("notes/deep/a:b.csv").rename("notes/a:b.csv")
    assert run(lsi) == {"moved": 3, "unchanged": 5}
    assert (read, fingerprint(".lsi/arrays")) == ([], before)
    assert first(lsi, "cloudy") == ("notes/deep/eye.txt", None)
    assert first(lsi, "pothole")[0].startswith("notes/a:b.csv:")
    assert run(lsi) == {"unchanged": 8}


def test_a_renamed_file_goes_by_its_new_name_and_keeps_its_vectors(project, lsi):
    index = Index.open(".lsi")
    index.update(str(Path("notes/zeppelin.md").resolve()), {"owner": "ada"})
    factors, vector = index.factors, index.document_vectors([str(Path("notes/book.txt").resolve())])
    Path("notes/zeppelin.md").rename("notes/airship.md")
    Path("notes/book.txt").rename("notes/volume.txt")
    assert run(lsi) == {"moved": 2, "unchanged": 6}
    assert np.array_equal(index.factors.u, factors.u)
    assert np.allclose(index.document_vectors([str(Path("notes/volume.txt").resolve())]), vector)
    assert first(lsi, "airship", "--where", "owner=ada") == ("notes/airship.md", None)
    assert first(lsi, "zeppelin") is None
    assert index.search("volume")[0].title == "volume"

    Path("notes/airship.md").rename("notes/blimp.md")
    assert run(lsi) == {"moved": 1, "unchanged": 7}
    Path("notes/lava.txt").write_text("Molten rock.")
    assert run(lsi)["added"] == 1
    assert index.info().pending == 0
    assert first(lsi, "blimp", "--mode", "lsi") == ("notes/blimp.md", None)


def test_very_many_renames_bring_an_update(project, lsi, monkeypatch):
    monkeypatch.setattr(updating, "_LARGE_INDEX", 0)
    Path("notes/book.txt").rename("notes/volume.txt")
    assert run(lsi)["steps"]
    assert first(lsi, "volume") == ("notes/volume.txt", None)


@pytest.mark.parametrize("held_text", [0, 1 << 22])
def test_a_moved_source_takes_its_edited_files_along(project, lsi, monkeypatch, held_text):
    monkeypatch.setattr(draft, "_HELD_TEXT", held_text)
    Path("notes").rename("docs")
    Path("docs/deep/bread.txt").write_text("Wild yeast makes the loaf rise.")
    assert "index its new place" in lsi("index").error
    counts = run(lsi, "docs")
    assert (counts["moved"], counts["replaced"], "added" in counts) == (7, 1, False)
    assert first(lsi, "loaf") == ("docs/deep/bread.txt", None)
    assert lsi("info", "--json").json["sources"] == [str(Path("docs").resolve())]
    assert run(lsi) == {"unchanged": 8}


def test_a_readme_goes_by_its_folders_new_name(project, lsi):
    Path("notes/deep").rename("notes/bakery")
    assert run(lsi) == {"moved": 4, "unchanged": 4}
    assert first(lsi, "bakery") == ("notes/bakery/README.md", None)


def test_a_copy_is_not_a_move_and_copies_keep_their_names(project, lsi, read):
    for name in ("a", "b"):
        shutil.copy("notes/eye.txt", f"notes/deep/{name}.txt")
    assert run(lsi)["added"] == 2
    read.clear()
    Path("notes/x").mkdir()
    Path("notes/deep/b.txt").rename("notes/b.txt")
    Path("notes/deep/a.txt").rename("notes/x/a.txt")
    assert (run(lsi), read) == ({"moved": 2, "unchanged": 8}, [])


def test_a_move_never_takes_the_id_of_another_document(project, lsi):
    taken = str(Path("notes/taken.txt").resolve())
    Index.open(".lsi").add([{"id": taken, "text": "Molten rock."}])
    Path("notes/eye.txt").rename(taken)
    counts = run(lsi)
    assert (counts["replaced"], counts["gone"], "moved" in counts) == (1, 1, False)


def test_a_failed_run_moves_nothing(project, lsi):
    before = Index.open(".lsi").ids()
    Path("notes/eye.txt").rename("notes/deep/eye.txt")
    Path("notes/z.jsonl").write_text('{"text": "fine"}\n{broken')
    assert "z.jsonl" in lsi("index", "--strict").error
    assert Index.open(".lsi").ids() == before


def cloned(old, new):
    shutil.copytree(old, new, copy_function=shutil.copy)  # With new times, as a checkout gives.


def moved_into_itself(old, new):
    old.rename(old.with_name("aside"))
    old.mkdir()
    old.with_name("aside").rename(new)


@pytest.mark.parametrize(
    ("move", "place"),
    [(os.rename, "moved"), (cloned, "clone"), (moved_into_itself, "project/notes")],
)
def test_a_project_works_where_it_is_put(project, lsi, monkeypatch, read, move, place):
    monkeypatch.chdir(project)
    move(project / "project", project / place)
    monkeypatch.chdir(project / place)
    untouched = fingerprint(".lsi")
    index = Index.open(".lsi")

    def assert_at_home():
        assert first(lsi, "cloudy", "--under", "notes") == ("notes/eye.txt", None)
        assert lsi("get", "notes/eye.txt").out.strip() == FILES["notes/eye.txt"]
        assert lsi("info", "--json").json["sources"] == [str(Path("notes").resolve())]
        assert len(index.ids_from("notes/deep")) == 5
        ids = index.ids()
        assert ids == [each.id for each in index.documents()]
        assert all(id_ in index for id_ in ids)
        assert {Path(id_).is_relative_to(Path.cwd()) for id_ in ids if id_ != "t1"} == {True}
        assert index.rank(["pothole"])[0][0][0] == index.search("pothole")[0].id
        assert len(index.select("file.type=txt")) == 3

    assert_at_home()
    assert fingerprint(".lsi") == untouched
    assert (run(lsi), read) == ({"unchanged": 8}, [])
    assert_at_home()
    Path("notes/deep/bread.txt").unlink()
    assert run(lsi, "--prune")["removed"] == 1


def test_a_backup_still_points_at_the_sources(project, lsi):
    (project / "elsewhere/notes").mkdir(parents=True)
    (project / "elsewhere/notes/eye.txt").write_text("Another file of this name.")
    lsi("backup", project / "elsewhere/.lsi")
    assert first(lsi, "cloudy", "-i", project / "elsewhere/.lsi") == ("notes/eye.txt", None)


def test_a_source_outside_the_project_stays_where_it_is(project, lsi, monkeypatch):
    (project / "outside.jsonl").write_text(json.dumps({"text": "Molten rock."}))
    lsi("index", project / "outside.jsonl")
    (project / "below").mkdir()
    monkeypatch.chdir((project / "project").rename(project / "below/project"))
    assert first(lsi, "molten")[0].startswith("../../outside.jsonl")
    assert run(lsi) == {"unchanged": 9}


@pytest.mark.parametrize("move", [os.rename, cloned])
def test_a_project_may_be_rearranged_before_its_first_run(project, lsi, monkeypatch, move):
    Path("top.txt").write_text("A walrus.")
    lsi("index", ".")
    monkeypatch.chdir(project)
    move(project / "project", project / "new")
    monkeypatch.chdir("new")
    Path("notes").rename("docs")
    lsi("index")
    assert first(lsi, "cloudy") == ("docs/eye.txt", None)
    assert len(Index.open(".lsi")) == 9


def test_an_index_that_is_copied_alone_says_what_it_reads(project, lsi, monkeypatch):
    shutil.copytree(".lsi", project / "other/.lsi")
    monkeypatch.chdir(project / "other")
    assert f"still reads {project / 'project/notes'}" in lsi("index").err


@pytest.mark.parametrize(("old", "moved"), [("notes", 7), ("notes/deep", 4)])
def test_a_folder_may_leave_a_link_behind(project, lsi, old, moved):
    new = Path(old).with_name("real")
    Path(old).rename(new)
    Path(old).symlink_to("real")
    assert run(lsi) == {"moved": moved, "unchanged": 8 - moved}
    assert len(lsi("info", "--json").json["sources"]) == 1


def test_moving_an_open_index_is_not_damage(project, lsi):
    index = Index.open(".lsi")
    (project / "project").rename(project / "new")
    with pytest.raises(StorageError, match="moved or deleted: open it again"):
        index.search("lens")


def test_a_backup_has_the_paths_of_a_moved_project_and_is_not_indexed(project, lsi):
    (project / "project").rename(project / "new")
    lsi("backup", "notes/copy.lsi")
    assert first(lsi, "cloudy", "-i", "notes/copy.lsi") == ("notes/eye.txt", None)
    assert lsi("index", "--json").json["skipped"] == []


def test_below_a_project_writes_name_its_index(project, lsi, monkeypatch):
    monkeypatch.chdir("notes")
    assert "project/.lsi" in lsi("remove", "eye.txt").error
    assert "use --under" in lsi("list", "--where", "file.path=eye.txt").err
    assert "making a new index here" in lsi("index", "deep").err


def test_factorising_shows_how_far_it_has_got(tmp_path):
    (tmp_path / "a.jsonl").write_text("\n".join(map(json.dumps, topical(600))))
    told = []
    Index(rank=10).add_files(tmp_path, progress=lambda *news: told.append(news))
    shares = [share for stage, share in told if stage == "Factorising"]
    assert shares == sorted(shares)
    assert (shares[0], shares[-1], len(set(shares)) > 5) == (0, 1, True)
