"""The ASGI application: which path leads where, and what becomes of a failure."""

import asyncio
import logging
from collections.abc import Callable
from importlib.resources import files
from pathlib import PurePath

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route
from starlette.types import ASGIApp

from lsi.errors import InputError, StorageError
from lsi.index import Index
from lsi.server.access import AccessControl
from lsi.server.api import Answer, Api
from lsi.server.parameters import parse
from lsi.server.responses import Json, refusal

# Enough that a few slow requests leave room for others. Each holds scores for every passage.
_CONCURRENT_ANSWERS = 8

# Spelt out, since a system's own table may call JavaScript plain text, which no browser will run.
_MEDIA_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}


def create_app(index: Index, *, token: str | None = None) -> ASGIApp:
    """Serve ``index``: to this machine alone, or with a ``token``, to whoever presents it."""
    slots = asyncio.Semaphore(_CONCURRENT_ANSWERS)
    page = _page_routes()
    answers = Api(index).routes()
    data = [_data_route(path, answer, slots) for path, answer in answers.items()]
    failures = (HTTPException, InputError, StorageError, Exception)
    app = Starlette(routes=page + data, exception_handlers=dict.fromkeys(failures, _failure))
    app.router.redirect_slashes = False
    return AccessControl(app, token, public={route.path for route in page})


def _data_route(path: str, answer: Callable[..., Answer], slots: asyncio.Semaphore) -> Route:
    async def respond(request: Request) -> Response:
        arguments = parse(request.query_params, answer)
        # Queueing here, not in threads, is fair, and lets us drop the searches that further
        # typing has already cancelled.
        async with slots:
            if await request.is_disconnected():
                return Response(status_code=204)
            return await run_in_threadpool(lambda: Json(answer(**arguments)))

    return Route(path, respond)


def _page_routes() -> list[Route]:
    """One route for each file that we ship, so that no request ever names a path on disk."""
    return [
        _file_route(file.name, file.read_bytes(), media_type)
        for file in (files("lsi.server") / "static").iterdir()
        if (media_type := _MEDIA_TYPES.get(PurePath(file.name).suffix))
    ]


def _file_route(name: str, content: bytes, media_type: str) -> Route:
    async def respond(request: Request) -> Response:
        return Response(content, media_type=media_type)

    return Route("/" if name == "index.html" else f"/static/{name}", respond)


async def _failure(request: Request, error: Exception) -> Response:
    match error:
        case HTTPException():
            return refusal(error.status_code, error.detail, error.headers)
        case InputError():
            return refusal(400, str(error))
        case StorageError():  # Its message names paths, which are for the owner only.
            logging.getLogger(__name__).error("error: %s", error)
            return refusal(503, "the index cannot be read just now: the server's log says why")
        case _:
            return refusal(500, "something went wrong: the server's log says what")
