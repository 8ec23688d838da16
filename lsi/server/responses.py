"""Every answer of the API is JSON, refusals included."""

from collections.abc import Mapping

import orjson
from starlette.responses import JSONResponse


class Json(JSONResponse):
    def render(self, content: object) -> bytes:
        return orjson.dumps(content, option=orjson.OPT_SERIALIZE_NUMPY)


def refusal(status: int, message: str, headers: Mapping[str, str] | None = None) -> Json:
    return Json({"error": message}, status, headers)
