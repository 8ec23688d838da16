"""Syntax restricts the candidates, prose stays prose, and nothing typed is an error."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lsi import Index
from tests.support import MODES, ids, topical

DOCUMENTS = [
    {"id": "a", "title": "Cloudy lens", "text": "The lens of the eye", "tag": "Eye care"},
    {"id": "b", "title": "Cameras", "text": "An eye of the lens maker", "tag": "photo"},
    {
        "id": "c",
        "title": "Retina",
        "text": "The retina lines the eye.\nA lens is shaping light",
        "year": 1999,
    },
    {"id": "d", "title": "Hamlet", "text": "To be, or not to be", "tag": ["play", "old"]},
    {"id": "e", "title": "Bread", "text": "Yeast shapes dough"},
]


@pytest.fixture(scope="module")
def small():
    index = Index()
    index.add(DOCUMENTS)
    return index


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize(
    ("query", "found"),
    [
        ('"lens of the eye"', "a"),
        ("“Lens of the EYE” yeast", "a"),
        ('"to be or not to be"', "d"),
        ('"of the eye maker"', ""),
        ("lens AND retina", "c"),
        ("retina OR yeast", "ce"),
        ("lens NOT retina", "ab"),
        ("lens AND NOT (retina OR maker)", "a"),
        ("yeast OR lens AND retina", "ce"),
        ("(yeast OR lens) AND (dough retina)", "ce"),
        ('(eye OR lens) NOT "lens maker"', "ac"),
        ("lens AND zzz", ""),
        ("NOT lens", ""),
        ("ret*", "c"),
        ("len*", "abc"),
        ("shapin*", "c"),
        ("title:lens", "a"),
        ("title:(camera OR bread)", "be"),
        ('title:"cloudy lens"', "a"),
        ("title:ham*", "d"),
        ("text:cloudy", ""),
        ("lens tag:photo", "b"),
        ("Tag:care OR tag:old", "ad"),
        ("year:1999", "c"),
        ("id:e", "e"),
    ],
)
def test_syntax(small, mode, query, found):
    assert "".join(sorted(ids(small.search(query, mode=mode)))) == found


@pytest.mark.parametrize(
    "prose",
    [
        "the lens - and not the retina (or is it?)",
        "note: lens, see http://eye/retina at 10:30",
        'an unclosed "lens of the retina',
        "an unclosed (lens] retina",
        "*lens* and 2 * 3",
        "-lens +retina ~2 ^3 [a TO b] {lens}",
        "AND lens OR",
        'a 12" lens and a 7" retina',
        "THE LENS AND RETINA OF THE EYE",
    ],
)
def test_prose_stays_prose(small, prose):
    assert small.search(prose) == small.search(prose, plain=True) != []


def test_plain_switches_the_syntax_off(small):
    assert "e" in ids(small.search("lens NOT yeast", plain=True))
    assert "e" in ids(small.search_many(["lens NOT yeast"])[0])


PIECES = ["AND", "OR", "NOT", "(", ")", '"', "*", ":", " ", " ", "lens", "the", "title", "tag", "é"]


@settings(max_examples=4 * settings().max_examples)
@given(
    st.lists(st.sampled_from(PIECES), max_size=12), st.sampled_from(["", " "]), st.text(max_size=3)
)
def test_no_text_is_a_syntax_error(small, pieces, glue, tail):
    assert set(ids(small.search(glue.join(pieces) + tail))) <= set("abcde")


@pytest.mark.parametrize(
    "query", ["(" * 999 + "lens AND eye" + ")" * 999, "lens AND " * 999 + "eye"]
)
def test_nor_is_a_very_deep_or_long_query(small, query):
    assert set(ids(small.search(query))) == set("abc")


def test_operators_see_the_whole_of_a_split_document():
    index = Index()
    filler = " ".join(d["text"] for d in topical(30))
    texts = {"both": f"quokka {filler} numbat", "one": f"quokka {filler}"}
    index.add([{"id": id_, "text": text} for id_, text in texts.items()], split=True)
    assert ids(index.search("quokka AND numbat")) == ["both"]
    assert ids(index.search("quokka NOT numbat")) == ["one"]


@pytest.mark.parametrize(
    ("query", "remark"), [("NOT lens", "add something"), ("year:>1", "--where")]
)
def test_an_empty_result_is_explained(small, query, remark):
    assert remark in small.search(query).notes[0]
