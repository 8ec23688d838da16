import json
import os
import re
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import cycle, islice

from lsi import Index
from lsi.server import listening
from tests.server.support import Client
from tests.support import topical

CLIENTS = 16
WRITER = """
import json, sys, lsi
with lsi.Index.open(sys.argv[1]) as index:
    for batch in json.load(sys.stdin):
        index.add(batch)
"""


@contextmanager
def launched(folder, **environment):
    """``lsi serve`` in a process of its own, which must stop cleanly and silently on Ctrl-C."""
    command = [sys.executable, "-m", "lsi", "serve", "-i", folder, "--port", "0"]
    environment = {**os.environ, "LSI_TOKEN": "", **environment}
    with subprocess.Popen(command, env=environment, stderr=subprocess.PIPE, text=True) as server:
        try:
            [port] = re.findall(r"http://127\.0\.0\.1:(\d+)/", server.stderr.readline())
            yield Client(int(port))
            server.send_signal(signal.SIGINT)
            assert server.communicate(timeout=30) == (None, "")
            assert server.returncode == 0
        finally:
            server.kill()


def test_a_busy_port_is_one_line(client, folder, lsi):
    error = lsi("serve", "-i", folder, "--port", client.port).error
    assert error == f"error: port {client.port} is in use: choose another with --port"


def test_a_missing_index_is_one_line(lsi):
    assert "there is no index" in lsi("serve").error


def test_another_address_needs_a_token(client, folder, lsi, monkeypatch):
    """Loopback plays the other address, on a busy port, so nothing is exposed if this fails."""
    monkeypatch.setattr(listening, "is_loopback", lambda host: False)
    monkeypatch.delenv("LSI_TOKEN", raising=False)
    command = ["serve", "-i", folder, "--host", "127.0.0.1", "--port", client.port]
    assert "--token" in lsi(*command).error
    assert "in use" in lsi(*command, "--token", "sesame").error


def test_the_token_may_come_from_the_environment(folder):
    with launched(folder, LSI_TOKEN="sesame") as client:
        assert client.get("/api/info").status == 401
        assert client.get("/api/info", headers={"Authorization": "Bearer sesame"}).status == 200


def test_many_clients_get_no_error_while_another_process_adds(tmp_path):
    with Index.create(tmp_path / "index", rank=20) as index:
        index.add(topical(200))
    batches = [topical(20, seed=n + 1, prefix=f"batch{n}-") for n in range(8)]
    targets = ["/api/search?q=t1w1+t2w2", "/api/similar?id=d0", "/page/map?q=t1w1&hit=d0"]
    targets += ["/api/terms?q=t1w1", "/api/document?id=d1", "/api/fields"]
    written, deadline = threading.Event(), time.monotonic() + 60

    def browse(client):
        sizes = []
        for target in islice(cycle(targets), 2000):
            assert client.get(target).json
            sizes.append(client.get("/api/info").json["documents"])
            if written.is_set() or time.monotonic() > deadline:
                break
        return sizes

    with launched(tmp_path / "index") as client, ThreadPoolExecutor(CLIENTS) as pool:
        histories = pool.map(browse, [client] * CLIENTS)
        try:
            command = [sys.executable, "-c", WRITER, tmp_path / "index"]
            subprocess.run(command, input=json.dumps(batches), text=True, check=True, timeout=60)
        finally:
            written.set()
        histories = list(histories)
        assert client.get("/api/document", id="batch7-19").status == 200
    assert all(sizes == sorted(sizes) for sizes in histories)
    seen = set().union(*histories)
    assert seen <= set(range(200, 361, 20)), "a client saw part of a commit"
    assert len(seen) > 2, "the clients did not overlap with the writer"
