"""``lsi eval`` as a user runs it, on the sample."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import ir_measures
import pytest

from lsi import Index
from lsi.sources import read_sources

SAMPLE = Path(__file__).parents[2] / "corpora" / "sample"
OWN = ("--queries", SAMPLE / "queries.tsv", "--qrels", SAMPLE / "qrels.txt")


def lsi(*arguments, prelude=""):
    script = f"{prelude}\nfrom lsi.cli import main\nmain()"
    command = [sys.executable, "-c", script, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def evaluation(*arguments):
    result = lsi("eval", *arguments, "--json")
    assert result.returncode == 0, result.stderr
    [found] = json.loads(result.stdout)["collections"]
    return found


@pytest.fixture(scope="module")
def index(tmp_path_factory):
    path = tmp_path_factory.mktemp("eval") / "sample.lsi"
    Index.create(path, rank=8).add(read_sources([SAMPLE / "docs.jsonl", SAMPLE / "more.jsonl"]))
    return path


@pytest.fixture
def sample_as_med(tmp_path, monkeypatch):
    monkeypatch.setenv("LSI_CORPORA", str(tmp_path))
    (tmp_path / "med").mkdir()
    for source, name in [("docs.jsonl", "ALL"), ("queries.tsv", "QRY"), ("qrels.txt", "REL")]:
        shutil.copy(SAMPLE / source, tmp_path / "med" / f"MED.{name}")


def test_figures_equal_ir_measures_on_the_exported_run(index):
    """User case 31, from end to end."""
    systems = evaluation(*OWN, "-i", index)["systems"]
    assert [system["name"] for system in systems] == ["hybrid", "lsi", "bm25", "Whoosh BM25F"]
    run = lsi("query", *OWN[:2], "--trec", "-n", 1000, "-i", index).stdout
    oracle = ir_measures.calc_aggregate(
        [ir_measures.AP, ir_measures.nDCG @ 10],
        ir_measures.read_trec_qrels(str(SAMPLE / "qrels.txt")),
        ir_measures.read_trec_run(run),
    )
    assert systems[0]["measures"]["MAP"] == pytest.approx(oracle[ir_measures.AP])
    assert systems[0]["measures"]["nDCG@10"] == pytest.approx(oracle[ir_measures.nDCG @ 10])


def test_the_table_counts_queries_without_hits_or_judgments(index, save):
    """User case 32."""
    queries = save("queries", "1\tsourdough\n2\tzzzz\n3\tlens")
    qrels = save("qrels", "1 bread-3\n2 eye-1\n2 gone")
    flags = ("--mode", "bm25", "--no-baseline", "-i", index)
    lines = lsi("eval", "--queries", queries, "--qrels", qrels, *flags).stdout.splitlines()
    assert lines[1].startswith("2 judged queries, 1 unjudged left out")
    assert lines[2] == "Relevant documents that are not in the index: 1"
    assert lines[-1].split() == ["bm25", "0.500", "0.500", "0.050", "0.500", "0.500", "1", "-"]


def test_growth_compares_five_builds_and_is_plotted(sample_as_med, tmp_path):
    found = evaluation("med", "-k", 4, "--grow", 3, "--plot", tmp_path / "curves.svg")
    growth = {system["name"]: system["growth"] for system in found["systems"]}
    assert list(growth) == [
        "lsi: fresh build",
        "lsi: rr",
        "lsi: rr, no repair",
        "lsi: fold-in",
        "lsi: churn",
    ]
    assert [each["batches"] for each in growth.values()] == [0, 3, 3, 3, 6]
    assert growth["lsi: fresh build"]["share"] == 1
    assert growth["lsi: rr, no repair"]["repairs"] == 0
    assert growth["lsi: rr"]["error"] < growth["lsi: fold-in"]["error"]
    assert "lsi: fold-in (MAP" in (tmp_path / "curves.svg").read_text()


@pytest.mark.parametrize("flags", [(), ("--grow", 2)])
def test_a_folder_is_indexed_in_its_language(beir_folder, flags):
    """Only a German stemmer finds Häuser for Haus."""
    arguments = (beir_folder, "--mode", "bm25", *flags)
    english = evaluation(*arguments)["systems"]
    german = evaluation(*arguments, "--language", "de", "--split")["systems"]
    assert {system["measures"]["MAP"] for system in english} == {0}
    assert {system["measures"]["MAP"] for system in german} == {1}


def test_a_named_collection_is_evaluated_at_rank_100(public):
    public("med")
    lines = lsi("eval", "med", "--mode", "lsi", "--no-baseline").stdout.splitlines()
    assert lines[0] == "med: 1,033 documents, rank 100"
    assert float(lines[-1].split()[1]) >= 0.67


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((), "give either"),
        (("med", *OWN), "give either"),
        (OWN[:2], "go together"),
        ((*OWN, "--grow", 2), "as it stands"),
        ((*OWN, "--language", "de"), "as it stands"),
        ((*OWN, "--split"), "as it stands"),
        (("medline",), "no collection is called"),
    ],
)
def test_wrong_usage(arguments, message):
    result = lsi("eval", *arguments)
    assert result.returncode == 2
    assert message in result.stderr


def test_judgments_on_other_documents_are_refused(index, save):
    result = lsi("eval", *OWN[:3], save("qrels", "1 0 other 1"), "-i", index)
    assert (result.returncode, result.stdout) == (1, "")
    assert "none of the relevant documents (such as 'other')" in result.stderr


@pytest.mark.parametrize(
    ("target", "prelude", "message"),
    [
        ("curves.txt", "", ".png"),
        ("nowhere/curves.png", "", "create the folder"),
        ("curves.png", "import sys; sys.modules['matplotlib'] = None", "'plot' extra"),
    ],
)
def test_a_plot_that_cannot_be_made_fails_at_once(tmp_path, target, prelude, message):
    result = lsi("eval", "med", "--plot", tmp_path / target, prelude=prelude)
    assert (result.returncode, result.stdout) == (1, "")
    [line] = result.stderr.splitlines()
    assert message in line
