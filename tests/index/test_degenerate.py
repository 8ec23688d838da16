"""Tiny and degenerate collections, and bad input."""

import os
import subprocess
import sys

import numpy as np
import pytest

from lsi import Index, InputError
from tests.support import MODES, ROOT, docs, ids, sample, topical

WEIGHTINGS = ["log-entropy", "tf-idf", "counts"]
FIVE = ["cloudy lens", "blocked artery", "rising dough", "swept wing", "molten lava"]


@pytest.mark.parametrize("weighting", WEIGHTINGS)
@pytest.mark.parametrize("texts", [FIVE[:1], FIVE[:2], FIVE, ["lens", "artery"]])
def test_each_document_of_a_tiny_collection_is_found(weighting, texts):
    index = Index(weighting=weighting)
    index.add(docs(*texts))
    for mode in MODES:
        found = index.search_many(texts, mode=mode)
        assert [ids(hits) for hits in found] == [[f"d{n}"] for n in range(len(texts))]


@pytest.mark.parametrize("weighting", WEIGHTINGS)
@pytest.mark.parametrize("batch", [30, 7])
@pytest.mark.parametrize("distinct", [1, 3])
def test_copies_leave_no_null_factor(weighting, batch, distinct):
    index, documents = Index(weighting=weighting), docs(*FIVE[:distinct] * (30 // distinct))
    for start in range(0, 30, batch):
        index.add(documents[start : start + batch])
    assert index.factors.rank == distinct
    hits = index.search("lens", 100, "lsi")
    assert [hit.cosine for hit in hits] == pytest.approx([1] * (30 // distinct), abs=1e-4)


@pytest.mark.parametrize("size", [100, 700])
def test_a_document_that_shares_no_word_matches_nothing_else(size):
    index = Index(rank=10)
    index.add([*topical(size), {"id": "odd", "text": "quokka numbat"}])
    assert ids(index.search("quokka")) == ["odd"]
    assert set(ids(index.search("quokka", mode="lsi"))) <= {"odd"}
    assert "odd" not in ids(index.search("t3w1 t3w2", 1000, "lsi"))


@pytest.mark.parametrize("mode", MODES)
def test_nothing_to_go_on_gives_no_hits(mode):
    index = Index()
    assert index.search("lens", mode=mode) == []
    index.add(docs("", "the of and"))
    assert index.search("whom", mode=mode).ignored == ["whom"]
    index.add(sample())
    for query, ignored in {"": [], " ?! ": [], "whom she": ["whom", "she"], "zzz": ["zzz"]}.items():
        hits = index.search(query, mode=mode)
        assert (hits, hits.ignored) == ([], ignored)
    assert not {"d0", "d1"} & set(ids(index.search("lens", 100, mode)))


@pytest.mark.parametrize("mode", MODES)
def test_a_query_equal_to_one_of_two_documents_ranks_it_first(mode):
    index, texts = Index(), ["the lens of the eye", "the lens of the camera"]
    index.add(docs(*texts))
    assert [hits[0].id for hits in index.search_many(texts, mode=mode)] == ["d0", "d1"]


@pytest.mark.parametrize("mode", MODES)
def test_the_top_is_a_prefix_of_the_whole_ranking(mode):
    index = Index(rank=8)
    index.add([*topical(60), *topical(60, prefix="copy")])
    whole = index.search("t1w1 t2w2", 10_000, mode)
    for limit in (1, 2, 5, 33):
        assert index.search("t1w1 t2w2", limit, mode) == whole[:limit]
    assert index.rank(["t1w1 t2w2"], 10_000, mode) == [[(hit.id, hit.score) for hit in whole]]


def test_the_lsi_score_is_the_signed_cosine():
    index = Index(rank=6)
    index.add([{"id": "query", "text": "lens lens retina"}, *sample()])
    f = index.factors
    query, vectors = f.u.T @ index.matrix()[:, [0]].toarray().ravel(), f.v * f.s
    expected = vectors @ query / np.linalg.norm(vectors, axis=1) / np.linalg.norm(query)
    scores = [hit.score for hit in index.search("lens lens retina", 100, "lsi")]
    assert scores == pytest.approx(sorted(expected, reverse=True), abs=1e-5)
    assert scores[-1] < 0


def test_hash_seeds_change_nothing():
    program = """if True:
        from lsi import Index
        from tests.support import topical
        index = Index(rank=20)
        index.add(topical(600))
        index.add(topical(100, seed=1, prefix="n"))
        print(index.factors.u[:20].tolist(), index.rank(["t1w1 t2w5"], 50))
    """
    first, second = (
        subprocess.check_output(
            [sys.executable, "-c", program], cwd=ROOT, env={**os.environ, "PYTHONHASHSEED": seed}
        )
        for seed in "12"
    )
    assert first == second


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ({"text": "no id"}, "needs an 'id'"),
        ({"id": "", "text": "x"}, "not empty"),
        ({"id": "a"}, "needs a 'text'"),
        ({"id": "a", "text": b"bytes"}, "needs a 'text'"),
        ({"id": "a", "text": "x", "odd": object()}, "metadata of document 'a'"),
        ("just text", "is a dict"),
    ],
)
def test_a_bad_document_is_named_and_nothing_changes(document, message):
    index = Index()
    index.add(docs("lens"))
    with pytest.raises(InputError, match=message):
        index.add([{"id": "good", "text": "retina"}, document])
    assert [d.id for d in index.documents()] == ["d0"]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Index(rank=0), "rank must be"),
        (lambda: Index(method="magic"), "choose from fold-in"),
        (lambda: Index().search("x", mode="magic"), "choose from hybrid"),
        (lambda: Index().search("x", limit=0), "limit must be"),
        (lambda: Index().search(None), "must be a string"),
        (lambda: Index().search_many("x"), "list of queries"),
        (lambda: Index().add({"id": "a", "text": "x"}), "list of documents"),
    ],
)
def test_a_bad_argument_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_odd_text_is_kept():
    index = Index()
    index.add([{"id": "'; DROP TABLE documents;--", "text": "lens\0 \ud800", "year": np.int64(7)}])
    [hit] = index.search("lens \udfff")
    assert (hit.id, hit.metadata) == ("'; DROP TABLE documents;--", {"year": 7})
    assert next(index.documents()).text == "lens\0 \ufffd"
