from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lsi import Index
from lsi.text.counting import WordCounter
from lsi.text.words import words
from tests.support import docs, ids


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("The well-known LENS.", "the well known lens"),
        ("Dewey's don’t l'homme", "dewey don't l homme"),
        ("ABC-123 2.4.10", "abc 123 abc-123 2 4 10 2.4.10"),
        ("snake_case __init__ a/b", "snake case snake_case init a b a/b"),
        ("C++, C# a+b page#top", "c++ c# a b page top"),
        ("ﬁne ＷＩＤＥ Straße hy\u00adphen", "fine wide strasse hyphen"),
        ("cafe\u0301—naïve", "café naïve"),
        ("हिन्दी भाषा", "हिन्दी भाषा"),
        ("用python编程", "用 python 编程 编 程"),
        ("x" * 101 + " ok", "ok"),
    ],
)
def test_words(text, expected):
    assert list(words(text)) == expected.split()


@given(st.lists(st.text() | st.text("aAb1 -_./'+#é\u0301检\n"), max_size=4))
def test_counting_agrees_with_the_words_of_a_query(texts):
    counter = WordCounter(["b"])
    counter.count(["a warm-up"])
    rows = counter.count(texts).toarray()
    for text, row in zip(texts, rows, strict=True):
        counted = {word: n for word, n in zip(counter.words, row, strict=True) if n}
        assert counted == Counter(word for word in words(text) if word != "b")


@pytest.mark.parametrize(
    ("stemmer", "query", "found"),
    [
        ("snowball", "connections", ["d0"]),
        ("snowball", "general", []),
        ("porter", "general", ["d1"]),
        ("porter", "maximal", []),
        ("lancaster", "maximal", ["d2"]),
        ("none", "connections", []),
        ("snowball", "resume", ["d3"]),
    ],
)
def test_stemmers(stemmer, query, found):
    index = Index(stemmer=stemmer)
    index.add(docs("connected", "generous", "maximum", "résumé"))
    assert ids(index.search(query)) == found
