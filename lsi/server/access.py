"""Who may ask, and what a browser may do with the answer."""

import re
import secrets
from collections.abc import Set
from ipaddress import ip_address

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from lsi.errors import InputError
from lsi.server.responses import refusal

_CONTENT_SECURITY_POLICY = (
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    "img-src 'self'",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    "require-trusted-types-for 'script'",  # Even our own scripts cannot turn text into markup.
)
_SECURITY_HEADERS = {
    "Content-Security-Policy": "; ".join(_CONTENT_SECURITY_POLICY),
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-store",
}
_HOST = re.compile(r"(?:\[(?P<ipv6>[^]]+)\]|(?P<name>[^:]+))(?::\d*)?")


def is_loopback(host: str) -> bool:
    """Judged by the spelling alone: what any other name resolves to is up to its owner."""
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


class AccessControl:
    """Middleware that passes a request to ``app`` or refuses it, and adds security headers.

    The ``public`` paths hold nothing from the index. They need no token, so that the page can
    load and ask for one.
    """

    def __init__(self, app: ASGIApp, token: str | None, public: Set[str]) -> None:
        if token is not None and not re.fullmatch("[!-~]+", token):
            raise InputError("a token must be ASCII letters, digits or punctuation, with no spaces")
        self._app = app
        self._token = token
        self._public = public

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _SECURITY_HEADERS.items():
                    headers.setdefault(name, value)  # A download has a stricter policy of its own.
            await send(message)

        refused = None if scope["type"] == "lifespan" else self._refusal(HTTPConnection(scope))
        respond = refused or self._app
        await respond(scope, receive, send_with_headers)

    def _refusal(self, request: HTTPConnection) -> Response | None:
        if self._token is None and not _is_local(request):
            return refusal(403, "without a token, this server answers only as localhost")
        if request.scope["path"] in self._public:
            return None
        if self._token is not None and not _has_token(request, self._token):
            message = "send this server's token in the header 'Authorization: Bearer TOKEN'"
            return refusal(401, message, {"WWW-Authenticate": "Bearer"})
        # Another site cannot read our answers, but it could learn from how long they take.
        if request.headers.get("sec-fetch-site") in ("cross-site", "same-site"):
            return refusal(403, "pages of other sites may not use this API")
        return None


def _is_local(request: HTTPConnection) -> bool:
    """A site can point its own name at 127.0.0.1, but then the Host header gives it away."""
    host = _HOST.fullmatch(request.headers.get("host", ""))
    named = host is not None and is_loopback(host["ipv6"] or host["name"])
    return named and (request.client is None or is_loopback(request.client.host))


def _has_token(request: HTTPConnection, token: str) -> bool:
    scheme, _, offered = request.headers.get("authorization", "").partition(" ")
    return scheme.lower() == "bearer" and secrets.compare_digest(offered.encode(), token.encode())
