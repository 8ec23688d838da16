import asyncio

import pytest

from lsi import Index, InputError
from lsi.server import create_app
from lsi.server.access import is_loopback
from tests.server.support import serving

DATA = ["/api/search?q=a", "/api/similar?id=a", "/api/document?id=a", "/api/terms?q=a"]
DATA += ["/api/fields", "/api/info", "/page/map", "/page/topics"]
DATA += ["/page/search?q=a", "/page/counts", "/page/document?id=a", "/page/text", "/page/original"]


@pytest.fixture(scope="module")
def locked():
    with serving(Index(), token="sesame") as client:
        yield client


@pytest.mark.parametrize("host", ["localhost", "LOCALHOST:80", "127.0.0.2:1", "[::1]:8000"])
def test_loopback_names_are_answered(client, host):
    assert client.get("/api/info", headers={"Host": host}).status == 200


@pytest.mark.parametrize(
    "host", ["site.invalid", "localhost.site.invalid", "127.0.0.1.invalid", "localhost:1@a", ""]
)
def test_other_names_are_refused(client, host):
    for path in ("/", "/api/info"):
        assert client.get(path, headers={"Host": host}).status == 403


def test_a_wildcard_address_is_not_loopback():
    assert not any(map(is_loopback, ["0.0.0.0", "::", "", "0"]))


def test_under_another_server_a_remote_client_still_needs_a_token():
    sent = []

    async def send(message):
        sent.append(message)

    scope = {"type": "http", "method": "GET", "path": "/", "headers": [(b"host", b"localhost")]}
    for peer in ("192.0.2.1", "127.0.0.1"):  # Only labels: the app is called with no socket.
        asyncio.run(create_app(Index())({**scope, "client": (peer, 1)}, None, send))
    assert [message["status"] for message in sent if "status" in message] == [403, 200]


def test_other_sites_may_link_to_the_page_but_not_use_the_api(client):
    headers = {"Sec-Fetch-Site": "cross-site"}
    assert client.get("/", headers=headers).status == 200
    assert client.get("/api/info", headers=headers).status == 403


@pytest.mark.parametrize("offered", ["", "sesame", "Bearer ", "Bearer sesam", "Bearer sésame"])
def test_no_data_leaves_without_the_token(locked, offered):
    assert {locked.get(path, headers={"Authorization": offered}).status for path in DATA} == {401}


def test_the_token_is_good_under_any_name(locked):
    headers = {"Authorization": "Bearer sesame", "Host": "search.invalid"}
    assert locked.get("/api/info", headers=headers).json["documents"] == 0


@pytest.mark.parametrize("token", ["", "two words", "sésame"])
def test_a_token_must_fit_in_a_header(token):
    with pytest.raises(InputError, match="ASCII"):
        create_app(Index(), token=token)


@pytest.mark.parametrize("path", ["/", "/static/main.js", "/api/info", "/missing"])
def test_every_answer_carries_the_policy(locked, path):
    headers = locked.get(path).headers
    assert headers["Content-Security-Policy"].startswith("default-src 'none'")
    assert "unsafe" not in headers["Content-Security-Policy"]
    assert headers["X-Content-Type-Options"] == "nosniff"
