"""Requests side by side, and commits meanwhile."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection

import pytest
from starlette.requests import Request

from lsi import Index
from lsi.search import explore
from lsi.search.searcher import Searcher
from lsi.server import app
from tests.gate import PATIENCE, Gate
from tests.server.support import serving
from tests.support import docs, sample

# Each route, and a call in the middle of its work.
SLOW = {
    "/api/search?q=lens": (Searcher, "_requested"),
    "/api/similar?id=eye-1": (Searcher, "_filter"),
    "/page/map?q=lens&hit=eye-1": (explore, "document_vectors"),
}


@pytest.fixture
def index(tmp_path):
    with Index.create(tmp_path, rank=6, timeout=5) as index:
        index.add(sample())
        yield index


@pytest.mark.parametrize("target", SLOW)
def test_a_slow_request_holds_up_neither_a_request_nor_a_commit(
    index, target, tmp_path, monkeypatch
):
    with serving(index) as client, ThreadPoolExecutor() as pool:
        before = client.get(target).json
        gate = Gate(monkeypatch, *SLOW[target])
        slow = pool.submit(client.get, target)
        gate.await_arrival()
        assert client.get("/api/search", q="dough").ids
        Index.open(tmp_path, timeout=5).add(docs("a lens for a quokka"))
        assert client.get("/api/search", q="quokka").ids[0] == "d0"
        gate.let_through()
        assert slow.result().json == before


def test_a_document_that_goes_during_similar_is_not_found(index, monkeypatch):
    with serving(index) as client, ThreadPoolExecutor() as pool:
        gate = Gate(monkeypatch, Searcher, "_filter")
        slow = pool.submit(client.get, "/api/similar", id="eye-1")
        gate.await_arrival()
        index.remove(["eye-1"])
        gate.let_through()
        assert slow.result().status == 404


def test_requests_beyond_the_bound_wait_and_cancelled_ones_are_dropped(index, monkeypatch):
    monkeypatch.setattr(app, "_CONCURRENT_ANSWERS", 2)
    with serving(index) as client, ThreadPoolExecutor() as pool:
        scoring = Gate(monkeypatch, Searcher, "_requested", stops=2)
        slow = [pool.submit(client.get, "/api/search", q="lens") for _ in range(2)]
        scoring.await_arrival()
        scoring.await_arrival()
        admission = Gate(monkeypatch, Request, "is_disconnected", stops=0)
        with closing(HTTPConnection("127.0.0.1", client.port, timeout=PATIENCE)) as cancelled:
            cancelled.request("GET", "/api/search?q=len")
            assert client.get("/").status == 200  # By now the server has read that request,
        assert client.get("/").status == 200  # and by now it has seen its client go.
        assert admission.calls == 0
        scoring.let_through(2)
        assert all(each.result().ids for each in slow)
        assert client.get("/api/search", q="dough").ids
        assert (admission.calls, scoring.calls) == (2, 3)
