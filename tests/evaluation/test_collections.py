import hashlib
import io
import tarfile
import threading
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from lsi.errors import LsiError
from lsi.evaluation.collections import load
from lsi.evaluation.fetching import find_local
from lsi.evaluation.known_collections import CATALOGUE, Download

FILES = {"MED.ALL": b".I 1\n.W\nlens\n", "MED.QRY": b".I 1\n.W\neye\n", "MED.REL": b"1 0 1 1\n"}


def archive(files):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w:gz") as tar:
        for name, content in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            tar.addfile(member, io.BytesIO(content))
    return buffer.getvalue()


ARCHIVE = archive(FILES)


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        status, body = self.server.answer
        if status:
            self.send_response(status)
            self.send_header("Content-Length", str(len(ARCHIVE)))
            self.end_headers()
            self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch, tmp_path):
    """A loopback host for a one-document MED, and an empty $LSI_CORPORA."""
    download = Download("medl/med.tar.gz", hashlib.sha256(ARCHIVE).hexdigest())
    monkeypatch.setitem(CATALOGUE, "med", replace(CATALOGUE["med"], download=download))
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.answer = [], (200, ARCHIVE)
        monkeypatch.setenv("LSI_CORPORA", str(tmp_path))
        monkeypatch.setenv("LSI_CORPORA_URL", f"http://127.0.0.1:{server.server_port}/")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.shutdown()


def test_a_collection_is_downloaded_once(server, tmp_path):
    assert find_local("med") is None
    assert server.requests == []
    assert load("med").documents[0].text == "lens"
    assert load("MED").topics.queries == {"1": "eye"}
    assert server.requests == ["/medl/med.tar.gz"]
    assert find_local("med") == tmp_path / "cache/lsi/corpora/med.tar.gz"


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        ((404, bytes(len(ARCHIVE))), "the server answered 404"),
        ((200, bytes(len(ARCHIVE))), "checksum"),
        ((200, ARCHIVE[:20]), "connection failed"),
        ((None, b""), "connection failed"),
    ],
    ids=["not found", "altered", "cut off", "hung up"],
)
def test_a_failed_download_says_where_to_put_the_file(server, tmp_path, answer, cause):
    server.answer = answer
    cache = tmp_path / "cache/lsi/corpora"
    with pytest.raises(LsiError, match=cause) as caught:
        load("med")
    assert f"save a copy as {cache}/med.tar.gz" in str(caught.value)
    assert "\n" not in str(caught.value)
    assert list(cache.iterdir()) == []


def test_a_cache_that_cannot_be_written_is_named(server, tmp_path):
    (tmp_path / "cache").write_text("a file")
    with pytest.raises(LsiError, match="the cache cannot be written"):
        load("med")


def test_a_local_copy_comes_before_the_cache_and_needs_no_checksum(server, tmp_path):
    load("med")
    files = FILES | {"MED.ALL": b".I 1\n.W\niris\n"}
    (tmp_path / "med.tar.gz").write_bytes(archive({f"../{n}": c for n, c in files.items()}))
    assert load("med").documents[0].text == "iris"


@pytest.mark.parametrize(
    ("content", "message"),
    [(ARCHIVE[:60], "cannot be unpacked"), (archive({"MED.ALL": b""}), "has no MED.QRY")],
    ids=["cut off", "incomplete"],
)
def test_a_damaged_local_copy_is_named(server, tmp_path, content, message):
    (tmp_path / "med.tar.gz").write_bytes(content)
    with pytest.raises(LsiError, match=message):
        load("med")


def test_a_collection_without_a_download_says_where_it_goes(server):
    with pytest.raises(LsiError, match=r"\$LSI_CORPORA/npl/"):
        load("npl")
    assert server.requests == []


@pytest.mark.parametrize(
    ("name", "sizes"),
    [
        ("med", (1033, 30, 696)),
        ("cisi", (1460, 76, 3114)),
        ("cran", (1400, 225, 1612)),
        ("npl", (11429, 93, 2083)),
        ("scifact", (5183, 300, 339)),
    ],
)
def test_public_collections_have_their_published_sizes(public, name, sizes):
    collection = public(name)
    grades = [grade for row in collection.topics.judgments.values() for grade in row.values()]
    assert (len(collection.documents), len(collection.topics.queries), len(grades)) == sizes
    assert set(grades) == {1}
