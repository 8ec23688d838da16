"""The scan that a batch shares ranks exactly as each query's own scan does."""

import pytest

from lsi import Index
from lsi.search.scoring import shortlist
from lsi.storage import packing
from tests.support import topical

QUERIES = [document["text"][:40] for document in topical(30, seed=2)] + ["unknown", ""]


@pytest.fixture(scope="module", params=[1000, 10**6], ids=["packed", "floats"])
def index(request):
    """With many copies, a long document, and arrivals and removals that are still pending."""
    documents = [document | {"n": n} for n, document in enumerate(topical(4000))]
    copies = [{"id": f"copy{n}", "text": QUERIES[0]} for n in range(200)]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(packing, "_WORTH_PACKING", request.param)
        index = Index(rank=30)
        index.add([*documents, *copies])
    index.add([{"id": "long", "text": f"{QUERIES[1]}\n\n" * 200}], split=True)
    index.add([{"id": "new", "text": QUERIES[2]}])
    [[(best, _)]] = index.rank([QUERIES[3]], 1, "lsi")
    assert index.remove([best]).pending
    return index


@pytest.fixture
def sufficed(monkeypatch):
    """For each use of a shortlist, whether it was long enough."""
    outcomes, real = [], shortlist.Shortlist.best

    def best(*arguments, **options):
        found = real(*arguments, **options)
        outcomes.append(found is not None)
        return found

    monkeypatch.setattr(shortlist.Shortlist, "best", best)
    monkeypatch.setattr(shortlist, "_PIECE", 100)
    return outcomes


@pytest.mark.parametrize(
    "options",
    [
        {"limit": 1},
        {"limit": 10, "offset": 5},
        {"limit": 10, "collapse": True},
        {"limit": 5000},
        {"limit": 10, "where": "n>2000"},
        {"limit": 10, "where": "n<5"},
        {"limit": 10, "where": "n<0"},
    ],
    ids=str,
)
def test_a_batch_ranks_as_its_queries_do_alone(index, sufficed, options):
    alone = [index.rank([query], mode="lsi", **options)[0] for query in QUERIES]
    assert not sufficed
    assert index.rank(QUERIES, mode="lsi", **options) == alone
    assert sum(sufficed) > len(QUERIES) / 2


def test_a_shortlist_that_is_too_short_costs_no_hit(index, sufficed, monkeypatch):
    alone = [index.rank([query], 40, "lsi")[0] for query in QUERIES]
    monkeypatch.setattr(shortlist, "expected_length", lambda depth: 40)
    assert index.rank(QUERIES, 40, "lsi") == alone
    assert set(sufficed) == {True, False}


def test_syntax_narrows_only_its_own_query(index):
    queries = [*QUERIES[:3], f"{QUERIES[3]} -{QUERIES[3].split()[0]}"]
    alone = [index.search(query, mode="lsi") for query in queries]
    assert index.search_many(queries, mode="lsi", plain=False) == alone
    assert alone[3] != index.search(QUERIES[3], mode="lsi")
