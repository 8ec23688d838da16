"""The ASGI application: which path leads where, and what becomes of a failure."""

import asyncio
import logging
from collections.abc import Callable, Mapping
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
from lsi.server.api import Api
from lsi.server.parameters import parse
from lsi.server.responses import Answer, Json, refusal
from lsi.server.writes import Responder, Writes

# Enough that a few slow requests leave room for others. Each holds scores for every passage.
_CONCURRENT_ANSWERS = 8

# Spelt out, since a system's own table may call JavaScript plain text, which no browser will run.
_MEDIA_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}


def create_app(index: Index, *, token: str | None = None, writable: bool = False) -> ASGIApp:
    """Serve ``index``: to this machine alone, or with a ``token``, to whoever presents it.

    With ``writable``, which needs a token, clients may also put, patch and delete documents.
    """
    if writable and token is None:
        raise InputError(
            "a writable server needs a token, or every user of this machine could change the "
            "index: set $LSI_TOKEN or give --token (in Python, token=)"
        )
    slots = asyncio.Semaphore(_CONCURRENT_ANSWERS)
    page = _page_routes()
    answers = Api(index).routes()
    methods = {path: {"GET": _reader(answer, slots)} for path, answer in answers.items()}
    # The first count after a commit goes through every document, which only one request need do.
    methods["/page/counts"] = {"GET": _reader(answers["/page/counts"], asyncio.Semaphore(1))}
    if writable:
        methods["/api/document"] |= Writes(index).methods()
    data = [_data_route(path, responders) for path, responders in methods.items()]
    failures = (HTTPException, InputError, StorageError, Exception)
    app = Starlette(routes=page + data, exception_handlers=dict.fromkeys(failures, _failure))
    app.router.redirect_slashes = False
    return AccessControl(app, token, public={route.path for route in page})


def _data_route(path: str, responders: Mapping[str, Responder]) -> Route:
    async def respond(request: Request) -> Response:
        return await responders["GET" if request.method == "HEAD" else request.method](request)

    return Route(path, respond, methods=list(responders))


def _reader(answer: Callable[..., Answer | Response], slots: asyncio.Semaphore) -> Responder:
    def work(arguments: Mapping[str, object]) -> Response:
        answered = answer(**arguments)
        return answered if isinstance(answered, Response) else Json(answered)

    async def respond(request: Request) -> Response:
        arguments = parse(request.query_params, answer)
        # Queueing here, not in threads, is fair, and lets us drop the searches that further
        # typing has already cancelled.
        async with slots:
            if await request.is_disconnected():
                return Response(status_code=204)
            return await run_in_threadpool(work, arguments)

    return respond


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
