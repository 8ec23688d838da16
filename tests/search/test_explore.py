import numpy as np
import pytest

from lsi import Index, InputError
from lsi.latent import updating
from tests.support import SAMPLE, ids, sample, topical


def test_similar_is_the_cosine_of_document_vectors(index):
    vectors = index.document_vectors()
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    cosines = dict(zip(index.ids(), vectors @ vectors[0], strict=True))
    hits = index.similar("eye-1", 4)
    assert ids(hits) == sorted(cosines, key=cosines.get, reverse=True)[1:5]
    assert [hit.score for hit in hits] == pytest.approx([cosines[i] for i in ids(hits)], abs=1e-5)
    with pytest.raises(InputError, match="no document has the id 'x'"):
        index.similar("x")


def test_query_vectors_give_the_lsi_score(index):
    [hit], [query, nothing] = index.search("lens", 1, "lsi"), index.query_vectors(["lens", "zzz"])
    [vector] = index.document_vectors([hit.id])
    assert hit.score == pytest.approx(
        query @ vector / np.linalg.norm(query) / np.linalg.norm(vector)
    )
    assert not nothing.any()


def test_terms_and_topics_are_real_words(index):
    text = " ".join(f"{d.title} {d.text}" for d in index.documents()).lower()
    terms, topics = index.terms("arteries", 1000), index.topics(3, 5)
    assert "blood" in [term.word for term in terms[:25]]
    assert "artery" not in [term.word for term in terms]
    assert [topic.strength for topic in topics] == index.factors.s[:3].tolist()
    assert all(t.word in text for t in terms + topics[1].positive + topics[1].negative)
    assert index.terms("zzz") == []


@pytest.mark.parametrize("pending", [False, True])
def test_a_removed_document_takes_its_words_along(pending, monkeypatch):
    monkeypatch.setattr(updating, "_LARGE_INDEX", 100 if pending else 10_000)
    index = Index(rank=20)
    index.add([*topical(400), *sample(), {"id": "odd", "text": "quokka retinas lens lens eye"}])

    def traces():
        related = {term.word for term in index.terms("lens", 1000)}
        return (
            "quokka" in related,
            bool(index.search("quoka").suggestion),
            bool(index.search("quo*")),
        )

    assert traces() == (True, True, True)
    assert index.remove(["odd"]).pending == pending
    assert traces() == (False, False, False)
    assert index.search("retinsa").suggestion == "retina"
    assert "odd" not in ids(index.similar("eye-1", 1000)) + index.ids()


def test_an_empty_index_has_nothing_to_show():
    index = Index()
    assert (index.terms("lens"), index.topics(), index.fields(), index.get("a")) == (
        [],
        [],
        {},
        None,
    )
    assert index.document_vectors().shape == (0, 0)
    assert index.search('"lens" AND title:x*', where="year>1") == []


def test_the_commands(lsi):
    lsi("index", SAMPLE / "docs.jsonl", "-k", 6)
    assert (
        lsi("similar", "eye-1", "-n", 2, "--where", "year>2000", "--json").ids[0].startswith("eye")
    )
    assert len(lsi("terms", "lens", "-n", 3, "--json").json["terms"]) == 3
    assert "did you mean 'retina'" in lsi("terms", "retnia").err
    assert len(lsi("topics", "--json").json["topics"]) == 6
    assert "did you mean: cloudy lens" in lsi("query", "cloudy lenz").err
    assert "bm25:lens" in lsi("query", "lens", "--explain").out
    assert lsi("query", "lens", "--offset", 1).out.startswith(" 2. ")


def test_similar_can_leave_out_copies():
    index = Index(rank=8)
    documents = sample()
    twins = [each | {"id": each["id"] + " again"} for each in documents]
    index.add(documents + twins)
    assert index.similar("eye-2")[0].id == "eye-2 again"
    hits = index.similar("eye-2", 3, collapse=True)
    assert [hit.duplicates for hit in hits] == [(hit.id + " again",) for hit in hits]
    assert [hit.id for hit in hits] == [hit.id for hit in index.similar("eye-2", 7)[1::2]]
