"""Text in any script finds its document."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lsi import Index, InputError
from lsi.text.passages import passages
from tests.support import docs, ids, sample

TEXTS = {
    "我们研究信息检索系统": ["检索", "信息检索", "研"],
    "使用python编程": ["python", "编程"],
    "東京でコーヒーを飲みました": ["コーヒー", "東京"],
    "서울에서 커피를 마셨다": ["서울", "커피"],
    "ฉันชอบกินข้าวผัด": ["ข้าวผัด"],
    "हिन्दी एक भाषा है": ["हिन्दी"],
    "हिन द": ["हिन"],
    "cafe\u0301 oﬃce": ["café", "office", "CAFE"],
    "ticket ABC-123": ["ABC-123"],
    "release 2.4.10": ["2.4.10"],
    "call snake_case": ["snake_case"],
    "an a/b trial": ["a/b"],
    "don’t panic": ["don't"],
    "written in C++": ["C++"],
    "say what?": ["what?"],
}
DECOYS = ["ABC-124 123", "2.4.1 10", "snake case", "b a", "written in C", "what now"]


@pytest.fixture(scope="module")
def index():
    index = Index()
    index.add([*docs(*DECOYS), *sample(), *({"id": text, "text": text} for text in TEXTS)])
    return index


@pytest.mark.parametrize("quote", ["", '"'])
@pytest.mark.parametrize(("text", "query"), [(t, q) for t in TEXTS for q in TEXTS[t]])
def test_a_word_finds_its_document(index, text, query, quote):
    assert index.search(quote + query + quote)[0].id == text


def test_a_language_brings_its_stemmer_and_stop_words(tmp_path):
    Index.create(tmp_path / "de", language="de").add(docs("die Häuser", "ein Garten"))
    index = Index.open(tmp_path / "de")
    assert ids(index.search("Haus")) == ["d0"]
    assert index.search("die Garten", mode="bm25")[0].id == "d1"
    assert index.search("die", mode="lsi").ignored == ["die"]
    index.rebuild(language="en")
    assert (ids(index.search("Haus")), ids(index.search("die"))) == ([], ["d0"])


@pytest.mark.parametrize(
    ("settings", "message"),
    [({"language": "xx"}, "two-letter"), ({"language": "de", "stemmer": "porter"}, "English only")],
)
def test_an_impossible_language(settings, message):
    with pytest.raises(InputError, match=message):
        Index(**settings)


def test_a_later_library_changes_nothing_quietly(tmp_path, monkeypatch):
    Index.create(tmp_path / "index").add(docs("running the lens"))
    monkeypatch.setattr("lsi.text.languages.ENGLISH", ("lens",))
    monkeypatch.setattr("lsi.text.stemming._algorithm", lambda settings: str.upper)
    monkeypatch.setattr("Stemmer.version", lambda: "99.0.0")
    index = Index.open(tmp_path / "index")
    [note] = index.add(docs("running lens walking", prefix="new")).notes
    assert "PyStemmer 99.0" in note
    for query in ("running", "lens"):
        assert set(ids(index.search(query, mode="bm25"))) == {"d0", "new0"}


@given(
    st.lists(st.tuples(st.sampled_from(["word ", "字", ". ", "\n\n", "\f"]), st.integers(1, 900)))
)
def test_passages_cover_the_text_and_stay_on_their_page(pieces):
    text = "".join(piece * times for piece, times in pieces)
    found = [text[start:end] for start, end in passages(text)]
    assert "".join(found) == text.replace("\f", "")
    assert max(map(len, found)) <= 1800
