"""Passages, selections, sorting, changes of metadata, data frames and notebooks."""

import pandas as pd
import pyarrow as pa
import pytest

from lsi import Index, InputError
from lsi.errors import UnknownIdError
from tests.support import MODES, ids, sample, topical

RECEIPTS = {
    "a": {"text": "paper receipt", "amount": "1,250.50", "day": "13.04.2024", "shop": "Zoo"},
    "b": {"text": "paper receipt for ink", "amount": 90, "day": "2023-12-01", "shop": "art"},
    "c": {"text": "receipt", "amount": "n/a", "day": "02.05.2024", "shop": ["Mill", "zz"]},
    "d": {"text": "paper invoice"},
}


@pytest.fixture
def receipts():
    index = Index()
    index.add({"id": id_, **fields} for id_, fields in RECEIPTS.items())
    return index


@pytest.fixture(scope="module")
def books(tmp_path_factory):
    folder, index = tmp_path_factory.mktemp("books"), Index(rank=12)
    for n in range(4):
        chapters = (f"# Part {c}\n\n{d['text']}" for c, d in enumerate(topical(80, seed=n)))
        (folder / f"book{n}.md").write_text("\n\n".join(chapters))
    index.add_files(folder)
    return index


@pytest.mark.parametrize("mode", MODES)
def test_passages_are_ranked_each_by_itself(books, mode):
    hits = books.passages("t1w1 t2w2", 200, mode)
    assert len({(hit.id, hit.span) for hit in hits}) == len(hits) > 20
    assert [hit.score for hit in hits] == sorted((hit.score for hit in hits), reverse=True)
    assert hits[0] == books.search("t1w1 t2w2", mode=mode)[0]
    assert books.passages("t1w1 t2w2", 5, mode, offset=3) == hits[3:8]
    for hit in hits[:10]:
        assert hit.passage == books.get(hit.id).text[slice(*hit.span)]
        assert hit.passage.startswith(f"# {hit.section}\n")


@pytest.mark.parametrize(
    ("sort", "order"),
    [
        *(("amount", "bacd"), ("-amount", "abcd"), ("day", "bacd"), ("-day", "cabd")),
        *(("shop", "bcad"), ("-shop", "cabd"), (None, "abcd")),
    ],
)
def test_select_sorts_by_meaning_with_what_is_missing_last(receipts, sort, order):
    assert "".join(ids(receipts.select(sort=sort))) == order


def test_select_filters_and_limits(receipts):
    found = receipts.select("amount>1", "-amount", 1)
    assert (found, len(found.notes)) == ([receipts.get("a")], 1)
    with pytest.raises(InputError, match="cannot sort: no document has the field 'dya'"):
        receipts.select(sort="dya")


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize(
    ("query", "order", "notes"),
    [
        ("receipt", "cab", 0),
        ("the paper receipts", "ab", 0),
        ("ink invoice", "bd", 1),
        ("ink OR invoice", "bd", 0),
        ("receipt NOT ink", "ca", 0),
        ("quokka", "", 0),
    ],
)
def test_a_sorted_search_has_the_documents_with_its_words(receipts, mode, query, order, notes):
    hits = receipts.search(query, mode=mode, sort="-day")
    assert ("".join(ids(hits)), len(hits.notes)) == (order, notes)
    assert receipts.search(query, 1, mode, sort="-day", offset=1) == hits[1:2]


def test_update_changes_only_metadata(receipts):
    state = receipts._store.state()
    assert receipts.update("a", {"shop": None, "year": 2009}).replaced == 1
    assert receipts.get("a").metadata == {"amount": "1,250.50", "day": "13.04.2024", "year": 2009}
    assert ids(receipts.search("receipt", where="year=2009")) == ["a"]
    assert (receipts._store.state().space, receipts.check()) == (state.space, [])
    assert receipts.update("a", {"year": 2009}).unchanged == 1
    with pytest.raises(UnknownIdError):
        receipts.update("z", {"year": 1})
    with pytest.raises(InputError, match="use add"):
        receipts.update("a", {"text": "new"})


def test_remove_by_a_filter_that_is_beyond_doubt(receipts):
    receipts.add([{"id": "e", "text": "note", "due": "03/04/2024"}])
    for where in ("due<2024-04-01", "shpo!=art", [], {}):
        with pytest.raises(InputError, match=r"nothing was removed|remove everything"):
            receipts.remove(where=where)
    with pytest.raises(InputError, match="either"):
        receipts.remove(["a"], where="amount>1")
    report = receipts.remove(where="amount<100")
    assert (report.removed, len(report.notes), "".join(receipts.ids())) == (1, 1, "acde")
    assert receipts.remove(where="year<2003").removed == 0


@pytest.mark.parametrize("form", [lambda f: f, lambda f: f.set_index("id"), pa.Table.from_pandas])
def test_a_data_frame(form):
    frame = pd.DataFrame(
        {
            "id": [1, 2],
            "text": ["A lens.", None],
            "year": pd.array([1999, None], "Int64"),
            "day": pd.to_datetime([None, "2024-05-31"]),
        }
    )
    index = Index()
    assert index.add(form(frame)).added == 2
    assert [(d.id, d.text, d.metadata) for d in index.documents()] == [
        ("1", "A lens.", {"year": 1999}),
        ("2", "", {"day": "2024-05-31T00:00:00"}),
    ]


def test_in_a_notebook_a_document_stays_text():
    index = Index()
    index.add([*sample(), {"id": "<i>", "title": "<script>", "text": "<img> & quokka <b>"}])
    table = index.search("quokka", 1)._repr_html_()
    assert "&lt;img&gt; &amp; <mark>quokka</mark> &lt;b&gt;" in table
    assert not [tag for tag in ("<i>", "<script>", "<img>") if tag in table]


def test_passages_can_leave_out_copies():
    book, other = ("\n\n".join(d["text"] for d in part) for part in (topical(60), topical(90)[60:]))
    index = Index(rank=8)
    index.add(
        [{"id": id_, "text": t} for id_, t in zip("abc", (book, book, other), strict=True)],
        split=True,
    )
    every = index.passages("t1w1", 100)
    hits = index.passages("t1w1", 100, collapse=True)
    assert [(h.id, h.span) for h in hits] == [(h.id, h.span) for h in every if h.id != "b"]
    assert {(hit.id, hit.duplicates) for hit in hits} == {("a", ("b",)), ("c", ())}
    assert index.passages("t1w1", 2, offset=1, collapse=True) == hits[1:3]


def test_a_frame_may_have_durations_and_whole_floats_for_ids():
    frame = pd.DataFrame({"id": [1.0, None], "text": "lens", "took": pd.Timedelta("1h")})
    index = Index()
    with pytest.raises(InputError, match="one has only 'text', 'took'"):
        index.add(frame)
    index.add(frame.dropna().assign(month=pd.Period("2024-05")))
    assert index.get("1").metadata == {"month": "2024-05", "took": "0 days 01:00:00"}
