import pickle

import pandas as pd
import pyterrier as pt
import pytest
from ir_measures import AP, P, R, nDCG

from lsi import Index, InputError, StorageError
from lsi.evaluation.collections import load
from lsi.pyterrier import LsiIndex
from tests.support import sample

COLUMNS = ["qid", "query", "docno", "score", "rank"]
TOPICS = pd.DataFrame({"qid": ["b", "c", "a"], "query": ["cloudy lens", "zzzz", "blood pressure"]})


def records():
    return ({"docno": record.pop("id"), **record} for record in sample())


@pytest.fixture(scope="module")
def index(tmp_path_factory):
    return LsiIndex(tmp_path_factory.mktemp("pyterrier") / "index", rank=8).index(records())


def test_an_experiment_on_med_gives_the_figures_of_lsi_eval(lsi, shared):
    shared("LSI_CORPORA", "med.tar.gz")
    [evaluation] = lsi("eval", "med", "--no-baseline", "--json").json["collections"]
    med = load("med")
    index = LsiIndex("med.lsi", rank=evaluation["rank"])
    index.index(
        {"docno": each.id, "title": each.title, "text": each.text} for each in med.documents
    )
    topics = pd.DataFrame(med.topics.queries.items(), columns=["qid", "query"])
    qrels = pd.DataFrame(
        {"qid": qid, "docno": docno, "label": grade}
        for qid, grades in med.topics.judgments.items()
        for docno, grade in grades.items()
    )
    expected = {system["name"]: system["measures"] for system in evaluation["systems"]}
    assert expected.keys() == {"hybrid", "lsi", "bm25"}
    measures = {"MAP": AP, "nDCG@10": nDCG @ 10, "P@10": P @ 10, "R@100": R @ 100}
    retrievers = [index.retriever(mode) for mode in expected]
    table = pt.Experiment(retrievers, topics, qrels, list(measures.values()), names=list(expected))
    for mode, row in table.set_index("name").iterrows():
        for name, measure in measures.items():
            assert row[str(measure)] == pytest.approx(expected[mode][name], abs=1e-6)
    assert not pt.java.started()


def test_results_are_ranked_from_zero_and_keep_the_queries_columns(index):
    topics = TOPICS.assign(note=[1, 2, 3]).set_axis([7, 7, 2])
    results = index.retriever(num_results=3)(topics)
    assert list(results) == ["qid", "query", "note", "docno", "score", "rank"]
    assert results["qid"].tolist() == list("bbbaaa")
    assert results["note"].tolist() == [1, 1, 1, 3, 3, 3]
    assert results["rank"].tolist() == [0, 1, 2, 0, 1, 2]
    lens, blood = Index.open(index.path).rank(["cloudy lens", "blood pressure"], 3)
    assert list(zip(results["docno"], results["score"], strict=True)) == lens + blood


@pytest.mark.parametrize("topics", [TOPICS[:0], TOPICS[1:2]], ids=["no queries", "no hits"])
def test_empty_results_have_their_columns(index, topics):
    results = (index.retriever() >> index.text_loader())(topics)
    assert list(results) == [*COLUMNS, "title", "text"]
    assert results.empty


def test_a_cutoff_gives_the_same_compiled_or_pickled(index):
    top = index.retriever() % 2
    assert top(TOPICS)["rank"].tolist() == [0, 1, 0, 1]
    assert top.compile().num_results == 2
    pd.testing.assert_frame_equal(top.compile()(TOPICS), top(TOPICS))
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(top))(TOPICS), top(TOPICS))


def test_filters_and_loaded_fields(index):
    pipeline = index.retriever(where="year>=2000") >> pt.text.get_text(index, ["text", "year"])
    results = pipeline.search("lens")
    by_id = {record["id"]: record for record in sample()}
    assert results["text"].tolist() == [by_id[docno]["text"] for docno in results["docno"]]
    assert results["year"].min() >= 2000
    with pytest.raises(InputError, match="no document has the id"):
        index.text_loader()(pd.DataFrame({"docno": ["nothing"]}))


def test_a_pipeline_can_be_inspected_before_anything_is_indexed(tmp_path):
    index = LsiIndex(tmp_path / "later", rank=2)
    pipeline = index.retriever() >> index.text_loader("text")
    assert pt.inspect.transformer_inputs(index.retriever()) == [["qid", "query"]]
    assert pt.inspect.transformer_outputs(pipeline, ["qid", "query"]) == [*COLUMNS, "text"]
    with pytest.raises(StorageError, match="there is no index"):
        pipeline.search("kettle")

    index.index(pd.DataFrame({"docno": [1], "text": ["A fine kettle."], "id": ["other"]}))
    assert pipeline.search("kettle")["docno"].tolist() == ["1"]
    (pt.apply.text(lambda row: row["body"]) >> index).index([{"docno": "1", "body": "Old kettle"}])
    assert pipeline.search("kettle")["text"].tolist() == ["Old kettle"]


def test_what_it_cannot_take_is_refused(index, tmp_path):
    retriever = index.retriever()
    with pytest.raises(pt.validate.InputValidationError, match="cannot re-rank"):
        retriever(retriever(TOPICS))
    with pytest.raises(pt.validate.InputValidationError, match="needs the columns qid and query"):
        retriever(TOPICS[["qid"]])
    with pytest.raises(InputError, match="built with rank 8"):
        LsiIndex(index.path, rank=9).index(records())
    with pytest.raises(InputError, match="dicts with a docno"):
        LsiIndex(tmp_path / "new").index([{"docno": "a", "text": "fine"}, {"id": "b", "text": ""}])
    assert not (tmp_path / "new").exists()
