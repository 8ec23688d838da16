"""A real server on loopback, and a client that can reach nothing else."""

import json
import threading
from contextlib import closing, contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection, HTTPMessage
from urllib.parse import urlencode

from lsi.server import create_app
from lsi.server.listening import listen, server_for


@dataclass
class Reply:
    status: int
    headers: HTTPMessage
    body: bytes

    @property
    def json(self):
        assert self.status == 200, self.body
        return json.loads(self.body)

    @property
    def ids(self):
        return [hit["id"] for hit in self.json["hits"]]

    @property
    def error(self):
        return json.loads(self.body)["error"]


@dataclass
class Client:
    port: int

    @property
    def url(self):
        return f"http://127.0.0.1:{self.port}/"

    def get(self, path, *, headers=None, method="GET", body=None, **parameters):
        target = f"{path}?{urlencode(parameters, doseq=True)}" if parameters else path
        with closing(HTTPConnection("127.0.0.1", self.port, timeout=30)) as connection:
            connection.request(method, target, body, headers or {})
            response = connection.getresponse()
            return Reply(response.status, response.headers, response.read())


@contextmanager
def serving(index, token=None, writable=False):
    server = server_for(create_app(index, token=token, writable=writable))
    with listen("127.0.0.1", 0, token) as listener:
        client = Client(listener.getsockname()[1])
        thread = threading.Thread(target=server.run, args=[[listener]], daemon=True)
        thread.start()
        try:
            yield client
        finally:
            server.should_exit = True
            thread.join(30)
