import shutil

import pytest

from lsi import Index
from tests.server.support import serving
from tests.support import MODES, docs, sample


@pytest.mark.parametrize("mode", MODES)
def test_search_answers_as_the_command_does(client, folder, lsi, mode):
    flags = ["--mode", mode, "-n", 2, "--offset", 1, "--where", "year>=1998", "--explain"]
    printed = lsi("query", "lens retinna", "-i", folder, "--json", *flags).json
    asked = {"mode": mode, "limit": 2, "offset": 1, "where": "year>=1998", "explain": "true"}
    assert client.get("/api/search", q="lens retinna", **asked).json == printed
    assert printed["hits"]
    assert printed["suggestion"] == "lens retina"


def test_other_routes_answer_as_their_commands_do(client, folder, lsi):
    flags = ["-i", folder, "--json"]
    assert client.get("/api/similar", id="eye-1").json == lsi("similar", "eye-1", *flags).json
    assert client.get("/api/terms", q="lens").json == lsi("terms", "lens", *flags).json
    assert client.get("/api/info").json == lsi("info", *flags).json


def test_every_filter_applies(client):
    found = client.get("/api/search", q="lens", mode="bm25", where=["year>1998", "year<2011"])
    assert found.ids == ["eye-2"]


def test_sort_answers_as_the_command_does(client, folder, lsi):
    printed = lsi("query", "lens", "-i", folder, "--json", "--sort", "-year").json
    assert client.get("/api/search", q="lens", sort="-year").json == printed
    years = [hit["metadata"]["year"] for hit in printed["hits"]]
    assert years == sorted(years, reverse=True) != sorted(years)


def test_under_takes_a_full_path_or_one_from_a_source(notes, notes_client):
    def found(*under):
        return set(notes_client.get("/api/search", q="valve yeast", under=under).ids)

    in_house = {str(notes / "house/log.md"), str(notes / "house/bills/gas.txt")}
    for spelling in (notes / "house", f"{notes}/house/", "house", "notes/house", "./x/../house"):
        assert found(spelling) == in_house
    assert found("house", "mail.eml") == in_house | {str(notes / "mail.eml")}


def test_under_tells_nothing_of_the_disk(notes, notes_client, tmp_path):
    (tmp_path / "link").symlink_to(notes)
    for under in (str(tmp_path / "link"), str(tmp_path / "absent"), "~", "~nobody-at-all", "a\0"):
        answer = notes_client.get("/api/search", q="valve", under=under).json
        assert answer["hits"] == []
        assert answer["notes"] == [f"no document comes from {under}"]


def test_plain_switches_the_syntax_off(client):
    assert "eye-2" not in client.get("/api/search", q="lens NOT cloudy").ids
    assert "eye-2" in client.get("/api/search", q="lens NOT cloudy", plain="true").ids


def test_a_document_comes_whole(client):
    first = sample()[0]
    metadata = {name: first.pop(name) for name in ("year", "topic")}
    assert client.get("/api/document", id="eye-1").json == {**first, "metadata": metadata}


def test_fields_count_their_values(client):
    fields = client.get("/api/fields").json["fields"]
    assert {"value": "eye", "count": 6} in fields["topic"]


@pytest.mark.parametrize(
    ("target", "status", "reason"),
    [
        ("/api/search", 400, "q is required"),
        (f"/api/search?q={'a' * 2001}", 400, "2,000 characters"),
        ("/api/search?q=a&q=b", 400, "only once"),
        ("/api/search?q=a&limit=101", 400, "from 1 to 100"),
        ("/api/search?q=a&limit=0", 400, "from 1 to 100"),
        ("/api/search?q=a&limit=%C2%B2", 400, "from 1 to 100"),
        ("/api/search?q=a&offset=-1", 400, "from 0 to 10,000"),
        ("/api/search?q=a&offset=10001", 400, "from 0 to 10,000"),
        ("/api/search?q=a&mode=best", 400, "hybrid"),
        ("/api/search?q=a&plain=maybe", 400, "true or false"),
        ("/api/search?q=a&where=nonsense", 400, "nonsense"),
        (f"/api/search?q=a{'&where=year=1' * 21}", 400, "20 times"),
        ("/api/search?q=a&were=year=1", 400, "no parameter 'were'"),
        ("/api/search?q=a&sort=colour", 400, "no document has the field 'colour'"),
        ("/api/search?q=a&sort=-", 400, "sort is a field"),
        ("/api/search?q=a&under=", 400, "under is empty"),
        ("/page/counts?date=May", 400, "a year, a month or a day"),
        ("/page/document?id=eye-0", 404, "eye-0"),
        ("/api/document?id=eye-0", 404, "eye-0"),
        ("/api/similar?id=eye-0", 404, "eye-0"),
        ("/api/nothing", 404, "Not Found"),
    ],
    ids=lambda value: str(value)[:40],
)
def test_a_bad_request_is_told_why(client, target, status, reason):
    reply = client.get(target)
    assert reply.status == status
    assert reason in reply.error


@pytest.mark.parametrize("q", ["", "%00", "%FF%ED%A0%80", "%22(", "NOT", "*", "lens+" * 400])
def test_odd_queries_are_answered(client, q):
    for path in ("/api/search", "/api/terms", "/page/map", "/page/counts"):
        assert client.get(f"{path}?q={q}").status == 200


@pytest.mark.parametrize("method", ["POST", "PUT", "PATCH", "DELETE"])
def test_nothing_can_be_written(client, method):
    assert client.get("/api/document", id="eye-1", method=method).status == 405


def test_only_what_is_in_the_index_is_served(tmp_path):
    indexed, beside = tmp_path / "indexed.txt", tmp_path / "beside.txt"
    indexed.write_text("as it was indexed")
    index = Index()
    index.add_files(indexed)
    for file in (indexed, beside):
        file.write_text("private")
    with serving(index) as client:
        assert client.get("/api/document", id=index.ids()[0]).json["text"] == "as it was indexed"
        assert client.get("/api/document", id=beside).status == 404
        assert client.get("/static/../app.py").status == 404


@pytest.mark.parametrize("texts", [[], [""], ["lens"], ["lens", "lens"], ["lens", "lens eye", "?"]])
def test_tiny_indexes_have_a_map(serve, texts):
    client = serve(docs(*texts))
    for q in ("", "lens"):
        chart = client.get("/page/map", q=q, hit=["d0", "removed"]).json
        points = chart["hits"] + chart["sample"]
        assert len(points) == len(texts)
        assert all(abs(point["x"]) + abs(point["y"]) < 3 for point in points)
    assert client.get("/page/topics").status == 200
    assert client.get("/page/counts").json["total"] == len(texts)
    assert client.get("/page/counts", q="the").json["total"] == 0


def test_damage_is_logged_but_no_path_is_sent(folder, tmp_path, caplog):
    copy = shutil.copytree(folder, tmp_path / "copy")
    shutil.rmtree(copy / "arrays")
    with Index.open(copy) as index, serving(index) as client:
        reply = client.get("/api/search", q="lens")
    assert reply.status == 503
    assert str(tmp_path) not in reply.error
    assert "damaged" in caplog.text
