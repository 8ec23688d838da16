"""Putting, patching and deleting."""

import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection

import pytest

from lsi import Index, InputError, StorageError
from lsi.server import app, create_app
from lsi.server.bodies import MAX_BODY
from tests.gate import PATIENCE, Gate
from tests.server.support import serving
from tests.support import docs

TOKEN = {"Authorization": "Bearer sesame"}


@pytest.fixture(scope="module")
def place(tmp_path_factory):
    return tmp_path_factory.mktemp("writable")


@pytest.fixture(scope="module")
def index(place):
    with Index.create(place, timeout=PATIENCE) as index:
        index.add(docs("a cloudy lens", "wild yeast"))
        yield index


@pytest.fixture(scope="module")
def client(index):
    with serving(index, "sesame", writable=True) as client:
        yield client


def write(client, method, id, body=None, headers=TOKEN, **parameters):
    body = json.dumps(body) if isinstance(body, dict) else body
    return client.get(
        "/api/document", method=method, body=body, headers=headers, id=id, **parameters
    )


def test_it_needs_a_token(client, index):
    with pytest.raises(InputError, match="needs a token"):
        create_app(index, writable=True)
    for method in ("PUT", "PATCH", "DELETE"):
        assert write(client, method, "d0", {"text": "x"}, headers={}).status == 401


def test_a_token_alone_allows_no_write(index):
    with serving(index, "sesame") as client:
        assert write(client, "DELETE", "d0").status == 405


def test_each_write_is_on_disk_when_it_answers(client, place):
    def stored():
        with Index.open(place) as other:
            return other.get("a/b?")

    sent = {"title": "Airship", "text": "a zeppelin", "year": 1900, "metadata": {"gas": "H"}}
    assert write(client, "PUT", "a/b?", sent).status == 201
    assert (stored().title, stored().metadata) == ("Airship", {"year": 1900, "gas": "H"})
    assert client.get("/api/search", q="zeppelin", headers=TOKEN).ids[0] == "a/b?"
    as_given = write(client, "GET", "a/b?").json
    assert write(client, "PUT", "a/b?", as_given).json["unchanged"] == 1
    assert write(client, "PUT", "a/b?", as_given, split="true").json["replaced"] == 1
    assert stored().split
    assert write(client, "PATCH", "a/b?", {"year": None, "metadata": {"crew": 5}}).json["replaced"]
    assert (stored().text, stored().metadata) == ("a zeppelin", {"gas": "H", "crew": 5})
    assert write(client, "DELETE", "a/b?").json["removed"] == 1
    assert stored() is None


def test_big_integers_stay_exact(client):
    write(client, "PATCH", "d1", {"fits": 2**64 - 1, "beyond": [2**64 + 1]})
    metadata = write(client, "GET", "d1").json["metadata"]
    assert metadata == {"fits": 2**64 - 1, "beyond": [str(2**64 + 1)]}


@pytest.mark.parametrize(
    ("method", "id", "body", "status", "reason"),
    [
        ("PUT", "d0", "", 400, "not valid JSON"),
        ("PUT", "d0", b'{"text": "\xff"}', 400, "not valid JSON"),
        ("PUT", "d0", "[]", 400, "one JSON object"),
        ("PUT", "d0", {"title": "no text"}, 400, "needs a 'text'"),
        ("PUT", "d0", {"id": "d1", "text": "x"}, 400, "not the URL's"),
        ("PUT", "", {"text": "x"}, 400, "not empty"),
        ("PATCH", "d0", '{"n": NaN}', 400, "no finite number"),
        ("PATCH", "d0", '{"n": 1e999}', 400, "no finite number"),
        ("PATCH", "d0", r'{"\ud800": 1}', 400, "cannot be stored"),
        ("PATCH", "d0", "[" * 100_000, 400, "nested"),
        ("PATCH", "d0", {"text": "x"}, 400, "use PUT"),
        ("PATCH", "absent", {"year": 1}, 404, "absent"),
        ("DELETE", "absent", None, 404, "absent"),
        ("DELETE", "d0", {"year": 1}, 400, "no body"),
        ("POST", "d0", None, 405, "Not Allowed"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_write_is_told_why_and_changes_nothing(
    client, index, method, id, body, status, reason
):
    before = index.info().commit
    reply = write(client, method, id, body)
    assert (reply.status, index.info().commit) == (status, before)
    assert reason in reply.error


@pytest.mark.parametrize(
    ("header", "sent"),
    [
        (("Content-Length", MAX_BODY + 1), b""),
        (("Transfer-Encoding", "chunked"), b"%x\r\n" % (2 * MAX_BODY) + bytes(MAX_BODY + 1)),
    ],
    ids=["declared", "chunked"],
)
def test_a_large_body_is_refused_before_it_ends(client, header, sent):
    with closing(HTTPConnection("127.0.0.1", client.port, timeout=PATIENCE)) as connection:
        connection.putrequest("PUT", "/api/document?id=large")
        for name, value in (header, *TOKEN.items()):
            connection.putheader(name, value)
        connection.endheaders(sent)
        assert connection.getresponse().status == 413


def test_the_cap_is_exact_and_a_client_that_sends_all_hears_of_it(client):
    assert write(client, "PATCH", "d0", "{}".ljust(MAX_BODY)).status == 200
    reply = write(client, "PATCH", "d0", "{}".ljust(MAX_BODY + 1), TOKEN | {"Connection": "close"})
    assert reply.status == 413
    assert "10 MB" in reply.error


def test_waiting_writes_leave_the_readers_their_slots(index, monkeypatch):
    monkeypatch.setattr(app, "_CONCURRENT_ANSWERS", 1)
    with serving(index, "sesame", writable=True) as client, ThreadPoolExecutor(5) as pool:
        gate = Gate(monkeypatch, Index, "update")
        waiting = [pool.submit(write, client, "PATCH", "d0", {f"k{n}": n}) for n in range(5)]
        gate.await_arrival()
        assert client.get("/api/search", q="lens", headers=TOKEN).ids[0] == "d0"
        assert gate.calls == 1
        gate.let_through()
        assert {each.result().status for each in waiting} == {200}
    assert len(index.get("d0").metadata) == 5


def test_another_writer_is_a_conflict(client, index, place, monkeypatch):
    monkeypatch.setattr(index._store, "timeout", 0.05)
    with Index.open(place) as other, other._store.writing():
        reply = write(client, "DELETE", "d0")
    assert (reply.status, reply.headers["Retry-After"]) == (409, "5")
    assert "d0" in index


def test_a_write_gives_up_waiting_for_its_turn(client, index, monkeypatch):
    monkeypatch.setattr(index._store, "timeout", 0.05)
    gate = Gate(monkeypatch, Index, "update")
    with ThreadPoolExecutor() as pool:
        slow = pool.submit(write, client, "PATCH", "d0", {})
        gate.await_arrival()
        assert write(client, "DELETE", "d0").status == 503
        gate.let_through()
        assert slow.result().status == 200


def test_a_failure_of_the_disk_is_logged_but_no_path_is_sent(client, place, monkeypatch, caplog):
    def fail(*arguments):
        raise StorageError(f"{place} is full")

    monkeypatch.setattr("lsi.storage.draft.Draft.commit", fail)
    reply = write(client, "DELETE", "d0")
    assert reply.status == 503
    assert str(place) not in reply.error
    assert "is full" in caplog.text
