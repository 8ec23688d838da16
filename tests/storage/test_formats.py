"""An index of every format version opens whole, and takes updates."""

import json
import shutil
from dataclasses import asdict
from pathlib import Path

import pytest

from lsi import Index
from lsi.storage.schema import FORMAT_VERSION
from tests.storage.formats.relocating import relocate
from tests.support import docs, fingerprint, ids, sample, value_error

FORMATS = Path(__file__).parent / "formats"
FIXTURES = ["v1-files", "v1-passages", "v1-german", "v1-porter", "v1-unstemmed", "v1-pending"]
SETTINGS = ["max_rank", "method", "weighting", "stemmer", "language"]


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_an_old_index(version, tmp_path):
    fixture = Path(__file__).parent / "formats" / f"v{version}"
    expected = json.loads((fixture / "expected.json").read_text())
    index = Index.open(shutil.copytree(fixture / "index", tmp_path / "index"))
    assert (index.check(), index.ids(), index.info().pending) == ([], expected["ids"], 9)
    assert index.factors.s.tolist() == expected["s"]
    for query, ranking in expected["lsi"].items():
        assert dict(index.rank([query], 3, "lsi")[0]) == pytest.approx(dict(ranking), abs=1e-5)
    [passage] = index.search("myopia id:/tmp/lsi-fixture/book.txt")
    assert (passage.line, passage.stale) == (9, "gone")

    assert index.add(sample()[1:]).unchanged == 23
    assert "add columns" in index.add(docs("a quokka with a cloudy lens")).steps
    assert ids(index.search("quokka", 1)) == ["d0"]
    assert (index.check(), value_error(index) < 0.01) == ([], True)


@pytest.fixture(params=FIXTURES)
def fixture(request):
    return FORMATS / request.param


@pytest.fixture
def expected(fixture):
    """What the release answered."""
    return json.loads((fixture / "expected.json").read_text(encoding="utf-8"))


@pytest.fixture
def folder(fixture, tmp_path):
    return shutil.copytree(fixture / "index", tmp_path / "index")


def assert_has_fields(value, fields):
    """A later version may add fields."""
    present = asdict(value)
    assert {name: present[name] for name in fields} == fields


def assert_holds(index, documents):
    assert index.ids() == [document["id"] for document in documents]
    for stored, document in zip(index.documents(), documents, strict=True):
        assert_has_fields(stored, document)
        assert index.get(stored.id) == stored


def assert_selects(index, selections):
    for selection in selections:
        hits = index.search(selection["query"], 100, "bm25", where=selection["where"])
        assert sorted(ids(hits)) == selection["ids"], selection


def assert_ranks(index, rankings):
    for ranking in rankings:
        [ranked] = index.rank([ranking["query"]], 100, ranking["mode"])
        # Tied documents may come in any order, so ids and places are checked apart.
        top = ranking["scores"]
        assert {id: score for id, score in ranked if id in top} == pytest.approx(top, abs=1e-4)
        best = [score for _, score in ranked[: len(top) or None]]
        assert best == pytest.approx(list(top.values()), abs=1e-4)


def assert_cites(index, citations):
    for citation in citations:
        hits = index.search(citation["query"], 100, "bm25")
        [hit] = [hit for hit in hits if hit.id == citation["id"]]
        assert (hit.page, hit.line) == (citation["page"], citation["line"])


def test_it_answers_as_the_release_did_and_no_file_changes(folder, expected):
    before = fingerprint(folder)
    with Index.open(folder) as index:
        assert index.check() == []
        assert_has_fields(index.info(), expected["info"])
        assert index.factors.s.tolist() == expected["s"]
        assert_holds(index, expected["documents"])
        assert_ranks(index, expected["rankings"])
        assert_selects(index, expected["selections"])
        assert_cites(index, expected["citations"])
        assert index.search(expected["rankings"][0]["query"])
        assert index.similar(index.ids()[0])
    assert fingerprint(folder) == before


def add(index, documents):
    assert index.add(docs("quokka wallaby")).added == 1
    assert ids(index.search("quokka", 1, "bm25")) == ["d0"]
    return [*documents, {"id": "d0", "text": "quokka wallaby"}]


def remove(index, documents):
    assert index.remove([documents[0]["id"]]).removed == 1
    return documents[1:]


def rebuild(index, documents):
    assert index.rebuild().steps == ["factorize"]
    return documents


@pytest.mark.parametrize("write", [add, remove, rebuild])
def test_a_first_write_keeps_every_document_and_setting(write, folder, expected):
    with Index.open(folder) as index:
        documents = write(index, expected["documents"])

    kept = {document["id"] for document in documents}
    selections = [
        selection | {"ids": [id for id in selection["ids"] if id in kept]}
        for selection in expected["selections"]
    ]
    with Index.open(folder) as index:
        assert index.check() == []
        assert_has_fields(index.info(), {name: expected["info"][name] for name in SETTINGS})
        assert_holds(index, documents)
        assert_selects(index, selections)


@pytest.mark.parametrize(
    ("name", "same", "other"),
    [("v1-porter", "--repair", "--no-repair"), ("v1-unstemmed", "--no-repair", "--repair")],
)
def test_a_first_write_keeps_the_choice_of_repair(name, same, other, lsi, tmp_path):
    """``info`` does not show it, but ``lsi index`` refuses a flag that contradicts it."""
    shutil.copytree(FORMATS / name / "index", tmp_path / ".lsi")
    (tmp_path / "new.txt").write_text("A quokka in dim light.")
    assert lsi("index", "new.txt", "--json").json["added"] == 1
    assert "repair" in lsi("index", "new.txt", other).error
    assert lsi("index", "new.txt", same, "--json").json["unchanged"] == 1


@pytest.fixture(params=["as released", "after a write"])
def with_sources(request, tmp_path):
    """The index of files that were read with flags, and the folder that holds them."""
    folder, sources = relocate(FORMATS / "v1-files", tmp_path)
    if request.param == "after a write":
        with Index.open(folder) as index:
            index.add(docs("quokka wallaby"))
    with Index.open(folder) as index:
        yield index, sources


def test_its_files_are_known_in_a_new_place_by_their_size_and_time(with_sources):
    index, sources = with_sources
    count, from_files = len(index), len(index.ids_from(sources))
    moved = sources.rename(sources.with_name("moved"))
    report = index.add_files(moved)
    assert (report.added, len(index), report.moved > 0) == (0, count, True)
    assert index.ids_from(sources) == [str(sources / "deleted.txt")]  # It had gone before.
    assert len(index.ids_from(moved)) == from_files - 1


def test_it_remembers_what_was_skipped_and_what_has_gone(with_sources):
    index, sources = with_sources
    before = set(index.ids())
    report = index.add_files(sources)
    assert (report.added, report.removed, report.gone) == (0, 0, 3)
    assert [skipped.path for skipped in report.skipped] == [str(sources / "empty.txt")]
    assert sorted(index.ids_from(sources / "tickets.csv")) == ["T-1", "T-2", "T-3"]

    assert index.add_files(sources, prune=True).removed == 3
    assert before - set(index.ids()) == {"T-3", "eye-2", str(sources / "deleted.txt")}
    assert index.check() == []


def test_changed_files_are_read_with_their_remembered_flags(with_sources):
    index, sources = with_sources
    # Without this rival, only memory says that the ids of second.jsonl take its path.
    index.remove(index.ids_from(sources / "first.jsonl"))
    (sources / "first.jsonl").unlink()
    before = set(index.ids())
    additions = {
        "tickets.csv": b"4,T-4,Keyboard,not this,Shake out the crumbs\n",
        "russian.txt": "Сыр\n".encode("koi8-r"),
        "bare.csv": b"Toaster,Brown the bread\n",
        "long.jsonl": b'{"id": "long-2", "text": "More prose"}\n',
        "named.jsonl": b'{"id": "b", "text": "A spare fuse"}\n',
        "second.jsonl": b'{"id": 4, "text": "Black coffee"}\n',
    }
    for name, addition in additions.items():
        with (sources / name).open("ab") as file:
            file.write(addition)

    index.add_files(sources)

    qualified = {f"{sources}/named.jsonl:b", f"{sources}/second.jsonl:4"}
    assert set(index.ids()) == before | {"T-4", "Toaster", "long-2"} | qualified
    assert_has_fields(index.get("T-4"), {"title": "Keyboard", "text": "Shake out the crumbs"})
    assert index.get(str(sources / "russian.txt")).text.split() == ["Чай", "и", "хлеб", "Сыр"]
    assert index.get("Toaster").text == "Brown the bread"
    assert index.get("long-2").split
    assert index.check() == []


@pytest.mark.parametrize("query", ["zeppelin", "beekeeping", "zuri*", '"the wifi is"'])
def test_format_2_keeps_labels_folded_words_and_word_order(query):
    with Index.open(FORMATS / "v2" / "index") as index:
        assert ids(index.search(query, 1)) == ["/tmp/lsi-fixture/zeppelin.md"]


def test_the_first_write_says_that_it_migrates_and_an_open_reader_follows(tmp_path):
    folder = shutil.copytree(FORMATS / "v1-german" / "index", tmp_path / "index")
    reader = Index.open(folder)
    assert (reader.info().format_version, reader.search("bruck*")) == (1, [])
    report = Index.open(folder).add(docs("Das Recht auf Zeit"))
    assert "from format 1 to 2" in report.notes[0]
    assert report.steps[0] == "factorize"
    assert reader.info().format_version == FORMAT_VERSION
    assert reader.search("bruck*")
    assert reader.search("Recht")[0].id == "d0"
