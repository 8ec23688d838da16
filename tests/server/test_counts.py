"""The choices of the page's filters, and their counts."""

import gc
import weakref

import pytest

from lsi import Index
from lsi.server.page_api import PageApi
from tests.support import docs


def counted(choices):
    return {choice["value"]: choice["count"] for choice in choices}


def fields(counts):
    return {field["name"]: counted(field["choices"]) for field in counts["fields"]}


def test_folders_types_and_dates_count_the_matches(notes, notes_client):
    counts = notes_client.get("/page/counts", q="valve").json
    assert counts["total"] == 3
    assert counted(counts["folders"]) == {f"{notes}/house": 2, f"{notes}/household": 0}
    assert fields(counts) == {"file.type": {"eml": 1, "md": 1, "txt": 1}}
    assert counted(counts["dates"]) == {"2024": 2, "2019": 1}  # Mail states its own.


def test_a_choice_leads_to_those_below_it(notes, notes_client):
    counts = notes_client.get("/page/counts", q="valve", under=notes / "house", date="2024").json
    assert counted(counts["folders"]) == {f"{notes}/house/bills": 1}
    assert counted(counts["dates"]) == {"2024-02": 1, "2024-01": 1}
    assert notes_client.get("/page/search", q="valve", date="2019-02-03").ids == [
        f"{notes}/mail.eml"
    ]
    assert notes_client.get("/page/search", q="valve", date="2024-04").ids == []


def test_a_chosen_type_leaves_the_others_on_offer(notes_client):
    counts = notes_client.get("/page/counts", q="valve", where="file.type=md").json
    assert (counts["total"], counted(counts["dates"])) == (1, {"2024": 1})
    assert fields(counts)["file.type"] == {"eml": 1, "md": 1, "txt": 1}


@pytest.mark.parametrize(
    ("q", "total", "has_all_words"),
    [
        ("", 4, True),
        ("valve boiler", 2, True),
        ("valve yeast", 4, False),
        ("valve NOT boiler", 1, True),
        ('"new valve"', 1, True),
        ("file.type:txt", 2, True),
        ("for", 1, True),
        ("quokka", 0, True),
    ],
)
def test_what_matches(notes_client, q, total, has_all_words):
    counts = notes_client.get("/page/counts", q=q).json
    assert (counts["total"], counts["has_all_words"]) == (total, has_all_words)


def test_several_sources_are_the_first_folders(notes):
    index = Index()
    index.add_files([notes / "house", notes / "household/bread.txt"])
    assert counted(PageApi(index).counts()["folders"]) == {
        f"{notes}/house": 2,
        f"{notes}/household": 1,
    }


def test_records_are_filtered_by_the_values_that_they_share():
    index = Index()
    tags = [["Red", "red"], ["RED"], ["1..5"], ["<5"]] * 3
    index.add(
        {**document, "tag": tags[n], "serial": n, "same": "all", "date": f"13 May {2000 + n % 2}"}
        for n, document in enumerate(docs(*["lens"] * 12))
    )
    counts = PageApi(index).counts("lens")
    assert fields(counts) == {"file.type": {}, "tag": {"Red": 6}}
    assert len(index.select("tag=Red")) == 6
    assert (counts["folders"], counted(counts["dates"])) == ([], {"2001": 6, "2000": 6})


def test_counts_follow_a_commit_and_let_the_old_one_go():
    index = Index()
    index.add(docs("a lens", "another lens"))
    page = PageApi(index)
    assert page.counts("lens")["total"] == 2
    old = weakref.ref(index._searcher.view)
    index.remove(["d0"])
    assert page.counts("lens")["total"] == 1
    gc.collect()
    assert old() is None
