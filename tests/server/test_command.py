from load import served

from lsi.server import listening
from tests.server.support import Client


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


def test_writing_needs_a_token_even_on_loopback(client, folder, lsi, monkeypatch):
    monkeypatch.delenv("LSI_TOKEN", raising=False)
    command = ["serve", "-i", folder, "--writable", "--port", client.port]
    assert "a writable server needs a token" in lsi(*command).error
    assert "in use" in lsi(*command, "--token", "sesame").error


def test_the_token_may_come_from_the_environment(folder):
    with served(folder, token="sesame") as port:
        client = Client(port)
        assert client.get("/api/info").status == 401
        assert client.get("/api/info", headers={"Authorization": "Bearer sesame"}).status == 200
