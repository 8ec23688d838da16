from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lsi import Index
from lsi.text.counting import WordCounter
from lsi.text.words import Analyzer
from tests.support import docs, ids

ANALYZER = Analyzer("en", ["b", "who"])


def words(text):
    """Each compound's parts, and then its wholes."""
    compounds = ANALYZER.compounds(text)
    return [word.text for each in compounds for word in (*each.parts, *each.wholes)]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("The well-known LENS.", "the well known well-known lens"),
        ("Dewey's don’t l'homme", "dewey don't l homme"),
        ("ABC-123 2.4.10", "abc 123 abc-123 2 4 10 2.4.10"),
        ("snake_case __init__ a/b", "snake case snake_case init a b a/b"),
        ("and/or end.Next one,two 7,45", "and or end next one two 7 45 7,45"),
        (
            "HTTPServer URLs iPhone report2024",
            "http server HTTPServer urls iphone report 2024 report2024",
        ),
        ("C++, C# a+b page#top", "c++ c# a b page top"),
        ("ﬁne ＷＩＤＥ Straße hy\u00adphen", "fine wide strasse hyphen"),
        ("cafe\u0301—naïve", "café naïve"),
        ("Acme™ 1990¹ noteᵃ 👍🏽", "acme 1990 note 👍"),
        ("Who WHO", "who WHO"),
        ("हिन्दी भाषा", "हिन्दी भाषा"),
        ("用python编程", "用 python 编 程 编程"),
        ("x" * 101 + " ok", "ok"),
    ],
)
def test_words(text, expected):
    assert words(text) == expected.split()


@settings(max_examples=300)
@given(st.lists(st.text() | st.text("aAb1 -_./'+#,:@sé²\u0301\u00a0\u00ad检ー\n"), max_size=4))
def test_counting_agrees_with_the_words_of_a_query(texts):
    counter = WordCounter(ANALYZER)
    counter.count(["a warm-up"])
    counts, order = counter.count(texts)
    known = counter.words()
    for n, text in enumerate(map(ANALYZER.without_shouting, texts)):
        counted = {
            word: times for word, times in zip(known, counts.toarray()[n], strict=True) if times
        }
        assert counted == Counter(word for word in words(text) if not ANALYZER.is_stop(word))
        in_order = order.values[order.starts[n] : order.starts[n + 1]]
        assert [known[number] for number in in_order] == ANALYZER.parts(text)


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
