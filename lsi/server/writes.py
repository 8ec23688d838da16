"""Putting, patching and deleting a document. Each is one commit, and durable when it answers."""

import asyncio
import logging
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager
from functools import partial

from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response

from lsi.errors import IndexBusyError, InputError, StorageError, UnknownIdError
from lsi.index import Index
from lsi.records import Report
from lsi.server.bodies import TooLarge, json_object, read_body
from lsi.server.parameters import parse
from lsi.server.responses import Json, not_found

Responder = Callable[[Request], Awaitable[Response]]

_RETRY = {"Retry-After": "5"}
_log = logging.getLogger(__name__)


class Writes:
    """After the body, a method's signature lists its parameters."""

    def __init__(self, index: Index) -> None:
        self._index = index
        self._turn = asyncio.Lock()

    def methods(self) -> dict[str, Responder]:
        return {
            "PUT": partial(self._respond, self.put),
            "PATCH": partial(self._respond, self.patch),
            "DELETE": partial(self._respond, self.delete),
        }

    def put(self, body: bytearray, id: str, split: bool = False) -> Response:
        fields = {"id": id} | json_object(body)
        if str(fields["id"]) != id:
            raise InputError(f"the body's id is not the URL's, {id!r}: leave it out of the body")
        return _answer(id, self._index.add([fields], split=split))

    def patch(self, body: bytearray, id: str) -> Response:
        changes = json_object(body)
        if own := changes.keys() & {"id", "title", "text"}:
            raise InputError(f"PATCH changes only metadata: for a new {min(own)}, use PUT")
        if isinstance(changes.get("metadata"), dict):  # As PUT takes it, and as GET gives it.
            changes = changes.pop("metadata") | changes
        try:
            return _answer(id, self._index.update(id, changes))
        except UnknownIdError:
            raise not_found(id) from None

    def delete(self, body: bytearray, id: str) -> Response:
        if body:
            raise InputError("DELETE takes no body: to delete a key, PATCH it with null")
        report = self._index.remove([id])
        if report.unknown:
            raise not_found(id)
        return _answer(id, report)

    async def _respond(self, write: Callable[..., Response], request: Request) -> Response:
        arguments = parse(request.query_params, partial(write, bytearray()))
        try:
            body = await read_body(request)  # Before its turn, so a slow sender holds up nobody.
        except ClientDisconnect:
            return Response(status_code=204)
        if body is None:
            return TooLarge()
        try:
            async with self._in_turn():
                return await run_in_threadpool(write, body, **arguments)
        except IndexBusyError:
            message = "another program is holding the index, so nothing was changed: try again"
            raise HTTPException(409, message, _RETRY) from None
        except StorageError as error:  # Its message names paths, which are for the owner only.
            _log.error("error: %s", error)
            message = "the index cannot be written just now: the server's log says why"
            raise HTTPException(503, message) from None

    @asynccontextmanager
    async def _in_turn(self) -> AsyncIterator[None]:
        """Writes wait here in order of arrival, holding neither a thread nor a reader's slot."""
        try:
            async with asyncio.timeout(self._index._store.timeout):
                await self._turn.acquire()
        except TimeoutError:
            message = "earlier writes are taking too long, so nothing was changed: try again"
            raise HTTPException(503, message, _RETRY) from None
        try:
            yield
        finally:
            self._turn.release()


def _answer(id: str, report: Report) -> Response:
    for note in report.notes:
        _log.warning("note: %s", note)
    counts = {
        "added": report.added,
        "replaced": report.replaced,
        "removed": report.removed,
        "unchanged": report.unchanged,
    }
    return Json({"id": id, **counts}, 201 if report.added else 200)
