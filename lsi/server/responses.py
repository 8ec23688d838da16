"""Every answer of the API is JSON, refusals included."""

from collections.abc import Mapping
from typing import Any

import orjson
from starlette.exceptions import HTTPException
from starlette.responses import JSONResponse

Answer = dict[str, Any]


class Json(JSONResponse):
    def render(self, content: object) -> bytes:
        return orjson.dumps(content, option=orjson.OPT_SERIALIZE_NUMPY)


def refusal(status: int, message: str, headers: Mapping[str, str] | None = None) -> Json:
    return Json({"error": message}, status, headers)


def not_found(id: str) -> HTTPException:
    return HTTPException(404, f"the index holds no document with the id {id!r}")
