"""A request's body to a JSON object, within a cap."""

import asyncio
import json
import math
from contextlib import suppress
from typing import Any

from starlette.datastructures import Headers
from starlette.requests import Request
from starlette.types import Receive, Scope, Send

from lsi.errors import InputError
from lsi.server.responses import Json
from lsi.sources.integers import exact_integer
from lsi.sources.limits import MB, NESTING, check_nesting

MAX_BODY = 10 * MB
_LINGER_SECONDS = 5


async def read_body(request: Request) -> bytearray | None:
    """None as soon as it is known to be over the cap."""
    declared = request.headers.get("content-length", "")
    if declared.isdecimal() and float(declared) > MAX_BODY:  # int() refuses very many digits.
        return None
    body = bytearray()
    async for chunk in request.stream():
        if len(body) + len(chunk) > MAX_BODY:
            return None
        body += chunk
    return body


class TooLarge(Json):
    """Sent at once, while the client may still be sending."""

    def __init__(self) -> None:
        message = f"a body may have {MAX_BODY // MB} MB ({MAX_BODY:,} bytes) at most"
        super().__init__({"error": f"{message}: split the document, or use `lsi index`"}, 413)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if Headers(scope=scope).get("connection", "").lower() != "close":
            await super().__call__(scope, receive, send)
            return
        # Closing on a client that reads only once it has sent all, as urllib does, would give it
        # a broken pipe in place of the answer. So the rest is thrown away for a while first.
        await send({"type": "http.response.start", "status": 413, "headers": self.raw_headers})
        await send({"type": "http.response.body", "body": self.body, "more_body": True})
        with suppress(TimeoutError):
            async with asyncio.timeout(_LINGER_SECONDS):
                while (await receive()).get("more_body"):
                    pass
        await send({"type": "http.response.body"})


def json_object(body: bytearray) -> dict[str, Any]:
    """Not by orjson, which rounds an integer beyond 64 bits to a float."""
    try:
        value = json.loads(
            body, parse_int=exact_integer, parse_float=_finite, parse_constant=_finite
        )
    except RecursionError:
        raise InputError(f"the body is nested over {NESTING} levels deep: flatten it") from None
    except ValueError as error:
        raise InputError(f"the body is not valid JSON: {error}") from None
    if not isinstance(value, dict):
        raise InputError('the body must be one JSON object, as in {"year": 2009}')
    check_nesting(value)
    return value


def _finite(text: str) -> float:
    """Anything else would be stored as null."""
    if not math.isfinite(number := float(text)):
        raise ValueError(f"{text[:30]} is no finite number, so send it as a string")
    return number
