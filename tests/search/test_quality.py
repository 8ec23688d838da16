"""The default ranking on public collections and on a real folder."""

import json
from pathlib import Path

import ir_measures
import pytest
import tune_ranking

from lsi.evaluation.collections import load
from lsi.search.scoring.blend import Blend
from tests.support import long

FLOORS = {"med": 0.775, "cisi": 0.428, "cran": 0.450, "npl": 0.445, "scifact": 0.705}


def test_ndcg(lsi, shared, tmp_path):
    measure, found = ir_measures.nDCG @ 10, {}
    for name in FLOORS:
        shared("LSI_CORPORA", name if name in ("npl", "scifact") else f"{name}.tar.gz")
        collection = load(name)
        records = ({"id": d.id, "title": d.title, "text": d.text} for d in collection.documents)
        queries = (f"{id_}\t{' '.join(q.split())}" for id_, q in collection.topics.queries.items())
        (tmp_path / "docs.jsonl").write_text("\n".join(map(json.dumps, records)))
        (tmp_path / "queries.tsv").write_text("\n".join(queries))
        lsi("index", "docs.jsonl", "-i", name)
        run = lsi("query", "--queries", "queries.tsv", "--trec", "-n", 20, "-i", name).out
        run, judgments = ir_measures.read_trec_run(run), collection.topics.judgments
        found[name] = ir_measures.calc_aggregate([measure], judgments, run)[measure]
    assert {name: score for name, score in found.items() if score < FLOORS[name]} == {}
    assert sum(found.values()) / 5 >= 0.568


@pytest.mark.parametrize("name", ["xquad-tr", *long("lisa", "xquad-zh")])
def test_the_default_is_not_below_bm25(name, shared):
    shared("LSI_CORPORA", name)
    subject = tune_ranking.prepare(name, sample=800)
    bm25, default = (subject.tuning(subject.run(Blend(), mode)) for mode in ("bm25", "hybrid"))
    assert default > bm25 - 0.005


def test_tasks_find_their_pages_in_gits_manual(shared):
    shared("LSI_FOLDERS", "git.tsv")
    if not Path(tune_ranking.MANUALS["git"], "git-add.html").exists():
        pytest.skip("Debian's git-doc is not installed")
    subject = tune_ranking.prepare("git", sample=200)
    assert subject.tuning(subject.run(Blend())) > 0.6
