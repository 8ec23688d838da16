"""Ranking rules, snippets, explanations and suggestions."""

import math
from unittest import mock

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lsi import Index
from lsi.search.hits import related
from lsi.search.hits.highlights import Highlighter
from lsi.search.hits.snippets import snippet
from lsi.search.reader.lexicon import Lexicon
from lsi.settings import Settings
from tests.support import MODES, docs, ids, topical

LEXICON = Lexicon(mock.Mock(), Settings())


def highlighted(hit):
    return [hit.snippet[start:end] for start, end in hit.highlights]


def test_bm25_by_its_formula():
    index = Index()
    index.add(docs("lens lens iris", "lens", "dough yeast"))
    idf = math.log(1 + (3 - 2 + 0.5) / (2 + 0.5))
    expected = [idf * n * 2.2 / (n + 1.2 * (0.4 + 0.6 * size / 2)) for n, size in ((2, 3), (1, 1))]
    assert [hit.score for hit in index.search("lens", mode="bm25")] == pytest.approx(expected)


@pytest.mark.parametrize("name", ["Kowalczyk", "XK-4471"])
@pytest.mark.parametrize("rest", ["", "t1w1 t1w2 t1w3 t1w4"])
def test_a_name_in_one_document_puts_it_first(name, rest):
    index = Index(rank=12)
    index.add([*topical(600), {"id": "odd", "text": f"{name} " + "t5w1 t5w2 t5w3 " * 60}])
    assert index.search(f"{rest} {name}")[0].id == "odd"


@pytest.mark.parametrize("mode", MODES)
def test_an_unknown_word_is_named_and_the_rest_rank_as_usual(index, mode):
    hits = index.search("Cloudy retnia lens qqqq", mode=mode)
    assert hits == index.search("cloudy lens", mode=mode)
    assert (hits.ignored, hits.suggestion) == (["retnia", "qqqq"], "Cloudy retina lens qqqq")


@pytest.mark.parametrize("mode", MODES)
def test_the_parts_of_a_score_add_up(index, mode):
    for hit in index.search("cloudy lens myopia", mode=mode, explain=True):
        assert sum(hit.explanation.values()) == pytest.approx(hit.score, abs=1e-5)
    assert any(
        name.endswith(":lens")
        for name in index.search("lens", 1, mode, explain=True)[0].explanation
    )


def test_a_hit_with_no_word_of_the_query_highlights_related_ones(index):
    hits = {hit.id: hit for hit in index.search("lens", mode="lsi")}
    assert (hits["eye-2"].related, highlighted(hits["eye-2"])) == (False, ["lens"])
    assert hits["eye-3"].related
    assert "light" in highlighted(hits["eye-3"])


def test_related_words_are_the_same_however_passages_are_grouped(monkeypatch):
    index = Index(rank=10)
    index.add(topical(200))
    queries = ["t1w30", "t2w31", "t1w30", "qqqq", "t3w32 t1w33"]
    alone = [index.search(query, 25, "lsi") for query in queries]
    assert sum(hit.related for hits in alone for hit in hits) > 20
    assert index.search_many(queries, 25, "lsi") == alone

    monkeypatch.setattr(related, "_WORDS_AT_ONCE", 1)
    with mock.patch.object(related, "_counted", wraps=related._counted) as counted:
        assert index.search_many(queries, 25, "lsi") == alone
    assert {len(call.args[1]) for call in counted.call_args_list} == {1}


@pytest.mark.parametrize(
    ("text", "query", "marked"),
    [
        ("It Runs; a well-run, running runway.", "run", ["Runs", "run", "running"]),
        ("a\n\n  naïve\u00a0Cafe\u0301. 😀 ﬁne", "cafe fine", ["Cafe\u0301", "ﬁne"]),
        ("我们研究信息检索系统", "信息检索", ["信息检索"]),
        ("see ABC-123.", "abc-123", ["ABC-123"]),
        ("lens " + "x " * 300 + "cloudy lens " + "y " * 300, "cloudy lens", ["cloudy", "lens"]),
    ],
)
def test_highlights(text, query, marked):
    index = Index()
    index.add(docs(text))
    [hit] = index.search(query)
    assert highlighted(hit) == marked
    assert len(hit.snippet) < 230


PIECES = [
    "lens",
    "Lenses",
    "é",
    "检",
    " ",
    "\n",
    "-",
    "x" * 90,
    "\x80",
    "ｌｅｎｓ",
    "le\xadnſ",
    "’s",
]


@given(st.lists(st.sampled_from(PIECES)), st.sampled_from(["检", "x"]))
def test_the_highlighter_finds_exactly_what_the_analyser_counts(pieces, other):
    text, forms = "".join(pieces), {1: ["lens", "lenses"], 2: [other]}
    analyzer = LEXICON.analyzer
    matches = Highlighter(forms, LEXICON.words_in).matches(text)
    words = {word for each in analyzer.chunk_words(text) for word in each}
    assert {term for _, _, term in matches} == {t for t in forms if set(forms[t]) & words}
    shown = snippet(text, matches)
    assert all(0 <= start < end <= len(shown.text) for start, end in shown.highlights)
    assert bool(shown.highlights) == bool(matches)


def test_every_mode_shows_the_same_cosine(index):
    cosines = {hit.id: hit.score for hit in index.search("cloudy lens", 100, "lsi")}
    for mode in MODES:
        hits = index.search("cloudy lens", 5, mode)
        assert [hit.cosine for hit in hits] == [cosines[id_] for id_ in ids(hits)]
