"""The default ranking on five public collections, through the command line."""

import json

import ir_measures

from lsi.evaluation.collections import load

FLOORS = {"med": 0.755, "cisi": 0.425, "cran": 0.430, "npl": 0.435, "scifact": 0.690}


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
    assert sum(found.values()) / 5 >= 0.560
