from datetime import date

import pytest

from lsi import Index, InputError
from tests.support import MODES, ids

METADATA = {
    "a": {"year": 1999, "code": "007", "day": date(2024, 5, 31), "tags": ["x", "y"], "ok": True},
    "b": {"year": "2004", "code": "7", "day": "2024-06-01 09:30", "by": {"name": "O'Neil"}},
    "c": {"year": 950.5, "day": "next week", "ok": False},
}


@pytest.fixture(scope="module")
def tagged():
    index = Index()
    index.add({"id": id_, "text": "lens", **fields} for id_, fields in METADATA.items())
    return index


@pytest.mark.parametrize(
    ("where", "found"),
    [
        ("year=1999", "a"),
        ("Year = 1999.0", "a"),
        ("year!=1999", "bc"),
        ("year>=1999", "ab"),
        ("year<1999", "c"),
        ("year=1000..2000", "a"),
        ("year=2000..", "b"),
        (["year>900", "year<2000", "ok=true"], "a"),
        ("code=007", "a"),
        ("day=2024-06-01", "b"),
        ("day<=2024-05", "a"),
        ("day>2024-05-31", "b"),
        ("day>=2024", "ab"),
        ("tags=y", "a"),
        ("by.name=o'neil", "b"),
        ({"year": 2004}, "b"),
        ({"year": [1999, 950.5], "ok": False}, "c"),
        ({"day": date(2024, 5, 31)}, "a"),
        ({"year": {"$gte": 1999}}, "ab"),
        ({"year": {"$gt": 950.5, "$lte": 1999}}, "a"),
        ({"day": {"$lt": date(2024, 6, 1)}}, "a"),
        ({"$and": [{"year": {"$nin": [1999]}}, {"code": {"$eq": "7"}}]}, "b"),
        ({"by": {"name": "O'Neil"}}, "b"),
        ("code=7", "b"),
    ],
)
def test_conditions(tagged, where, found):
    assert "".join(ids(tagged.search("lens", where=where))) == found


def test_a_doubtful_filter_is_remarked_on(tagged):
    assert tagged.search("lens", where="year=1").notes == []
    assert "the fields are: by.name, code" in tagged.search("lens", where="yaer=1").notes[0]
    assert "'next week' cannot be compared" in tagged.search("lens", where="day>2020").notes[0]


@pytest.mark.parametrize(
    "where",
    [
        "year",
        "=3",
        "year>soon",
        "year=>3",
        [3],
        "day>03/04/2024",
        {"year": {"$near": 3}},
        {"$or": [{"year": 1}]},
        {"year": {"$gt": "soon"}},
    ],
)
def test_a_malformed_filter(tagged, where):
    with pytest.raises(InputError, match="filter"):
        tagged.search("lens", where=where)


@pytest.mark.parametrize("mode", MODES)
def test_a_filter_applies_before_the_top_is_taken(index, mode):
    whole = index.search("lens retina artery", 100, mode)
    wanted = [hit for hit in whole if hit.metadata["topic"] == "heart"][:2]
    assert wanted != whole[:2]
    assert index.search("lens retina artery", 2, mode, where={"topic": "heart"}) == wanted
    assert index.search("lens retina artery", 3, mode, offset=2) == whole[2:5]


def test_fields(tagged):
    assert tagged.fields()["tags"] == [("x", 1), ("y", 1)]


@pytest.mark.parametrize(
    ("query", "found"),
    [("receipt id:/abs/Home/*", 2), ('id:"/abs/Home/My Files/*"', 1), ("receipt sku:#12*", 1)],
)
def test_a_prefix_of_an_id_or_a_value_may_begin_with_anything(query, found):
    skus = {"/abs/Home/a": "#123", "/abs/Home/My Files/b": "#2", "/abs/Work/c": "#3"}
    index = Index()
    index.add({"id": id_, "text": "receipt", "sku": sku} for id_, sku in skus.items())
    assert len(index.search(query)) == found
