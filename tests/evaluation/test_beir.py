import gzip

import pytest
from whoosh.lang import languages

from lsi.errors import InputError
from lsi.evaluation.baseline import whoosh_run
from lsi.evaluation.collections import load
from lsi.records import Document


@pytest.mark.parametrize("name", ["homes", "scifact"])
def test_only_id_title_and_text_are_read(beir_folder, tmp_path, monkeypatch, name):
    monkeypatch.setenv("LSI_CORPORA", str(tmp_path))
    beir_folder.rename(tmp_path / name)
    first = load(name).documents[0]
    assert first == Document("d1", "am Fluss", "Häuser")
    assert first.tags == first.names == ()


def test_a_gzipped_folder_is_found_in_the_cache_behind_a_namesake(
    beir_folder, tmp_path, monkeypatch
):
    for file in list(beir_folder.rglob("*.*")):
        file.with_name(f"{file.name}.gz").write_bytes(gzip.compress(file.read_bytes()))
        file.unlink()
    (tmp_path / "cache/lsi/corpora").mkdir(parents=True)
    beir_folder.rename(tmp_path / "cache/lsi/corpora/homes")
    beir_folder.mkdir()
    monkeypatch.chdir(tmp_path)
    assert load("homes").topics.queries == {"q1": "Haus"}


@pytest.mark.parametrize("names", [("test", "dev", "train"), ("dev", "train"), ("train",)])
def test_the_judgments_are_chosen_and_named(beir_folder, names):
    (beir_folder / "qrels/test.tsv").unlink()
    for name in names:
        (beir_folder / f"qrels/{name}.tsv").write_text(f"q1\t{name}\t1\n")
    notes = []
    assert load(str(beir_folder), notes.append).topics.judgments == {"q1": {names[0]: 1}}
    assert notes[0].endswith(f"{names[0]}.tsv")


def test_several_other_judgments_are_not_guessed_between(beir_folder):
    (beir_folder / "qrels/test.tsv").rename(beir_folder / "qrels/a.tsv")
    (beir_folder / "qrels/b.tsv").touch()
    with pytest.raises(InputError, match=r"holds a\.tsv, b\.tsv"):
        load(str(beir_folder))


@pytest.mark.parametrize("name", ["corpus.jsonl", "queries.jsonl", "qrels/test.tsv"])
def test_a_missing_file_is_named(beir_folder, name):
    (beir_folder / name).unlink()
    with pytest.raises(InputError, match=f"layout: add {name}$"):
        load(str(beir_folder))


@pytest.mark.parametrize("line", ["{", '{"text": "a"}', '{"_id": "a"}', '{"_id": "a", "text": 1}'])
def test_a_bad_document_is_an_error(beir_folder, line):
    (beir_folder / "corpus.jsonl").write_text(f'{{"_id": "d1", "text": ""}}\n{line}\n')
    with pytest.raises(InputError, match=r"corpus\.jsonl: line 2"):
        load(str(beir_folder))


def test_long_documents_can_be_passages(beir_folder):
    assert all(document.split for document in load(str(beir_folder)).as_passages().documents)


@pytest.mark.parametrize("language", [*languages, "nb", "pl", "zh"])
def test_the_baseline_runs_in_any_language(language):
    documents = [Document("d1", "Berlin"), Document("d2", "Madrid")]
    assert [id_ for id_, _ in whoosh_run(documents, {"q": "berlin"}, language)["q"]] == ["d1"]
