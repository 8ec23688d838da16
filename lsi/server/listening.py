"""Taking a port, and running the application on it."""

import errno
import socket

import uvicorn
from starlette.types import ASGIApp

from lsi.errors import InputError
from lsi.server.access import is_loopback


def listen(host: str, port: int, token: str | None) -> socket.socket:
    """Bound here, not by uvicorn, so that a failure is one line and port 0 can be reported."""
    if token is None and not is_loopback(host):
        raise InputError(
            f"other machines could read the index at {host!r}: set $LSI_TOKEN or give --token"
        )
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise InputError(f"port {port} is in use: choose another with --port") from None
        raise InputError(f"cannot listen on {host} port {port}: {error.strerror}") from None
    # asyncio does this only for sockets of its own making. Without it, small answers wait 40 ms.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
    return listener


def url_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"


def server_for(app: ASGIApp) -> uvicorn.Server:
    """A quiet one: an access log would be a record of what people search for."""
    config = uvicorn.Config(
        app,
        log_level="warning",
        access_log=False,
        server_header=False,
        ws="none",
        lifespan="off",
        timeout_graceful_shutdown=3,
    )
    return uvicorn.Server(config)
