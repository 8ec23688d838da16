"""Public files that real applications saved, each found by its words among other documents."""

import csv

from lsi import Index
from tests.support import sample


def test_each_file_is_found_by_its_words(shared):
    table = shared("LSI_FILES", "cases.tsv")
    cases = list(csv.reader(table.read_text(encoding="utf-8").splitlines()[1:], delimiter="\t"))
    index = Index()
    index.add(sample())
    report = index.add_files([table.with_name(name) for name, *_ in cases])
    assert report.skipped == []
    failures = []
    for name, sought, unwanted, *_ in cases:
        own = index.ids_from(table.with_name(name))
        for word in sought.split():
            if not {hit.id for hit in index.search(word, 100, "bm25")} & set(own):
                failures.append(f"{word} does not find {name}")
        text = " ".join(f"{each.title} {each.text}" for each in map(index.get, own))
        failures += [f"{name} holds {word}" for word in unwanted.split() if word in text]
    assert cases
    assert failures == []


def test_a_snippet_shows_the_cell_that_matched(tmp_path):
    rows = (
        "kind,report\npothole,It has been there for weeks now\ngraffiti,Someone painted the wall\n"
    )
    (tmp_path / "reports.csv").write_text(rows)
    index = Index()
    index.add_files(tmp_path)
    hit = index.search("pothole", where="kind=pothole")[0]
    assert [hit.snippet[start:end] for start, end in hit.highlights] == ["pothole"]
    assert hit.snippet.startswith("It has been there")


def test_what_an_older_reader_read_or_skipped_is_read_again(tmp_path, monkeypatch):
    (tmp_path / "a.txt").write_text("The lens is cloudy.")
    (tmp_path / "b.rtf").write_text(r"{\rtf1 The boiler leaks.}")
    index = Index()
    with monkeypatch.context() as older:
        older.setattr("lsi.sync.admission.READER_VERSION", 1)
        older.setattr("lsi.sources.formats.rtf.read", lambda file, options: iter(()))
        assert len(index.add_files(tmp_path).skipped) == 1
    report = index.add_files(tmp_path)
    assert (report.added, report.unchanged, report.skipped) == (1, 1, [])
