"""The surface that HTTP clients see. The application is called directly, with no socket."""

import asyncio
import json
from typing import Any, NamedTuple
from urllib.parse import urlencode

from lsi import Index
from lsi.server import create_app
from tests.released.surface import REQUIRES, json_keys
from tests.support import MODES, sample

# A route cannot be asked what it takes, so each is tried with every parameter. Add new ones here.
ROUTES = {
    "/api/search": {"q": "light water blood"},
    "/api/similar": {"id": "eye-2"},
    "/api/document": {"id": "eye-2"},
    "/api/terms": {"q": "lens"},
    "/api/fields": {},
    "/api/info": {},
}
VALUES = {
    "limit": [1, 10, 20, 100],
    "offset": [0, 1, 10_000],
    "mode": MODES,
    "where": ["topic=eye", ["topic=eye", "year>=1999"]],
    "plain": ["true", "false", "1", "0"],
    "explain": ["true", "false", "1", "0"],
}
DEFAULTS = {"limit": [10, 20], "offset": [0], "mode": ["hybrid"], "explain": ["false"]}


class Reply(NamedTuple):
    status: int
    json: Any


def observe():
    index = Index(rank=6)
    index.add(sample() + sample("more"))
    app = create_app(index)
    surface = {}
    for path, needed in ROUTES.items():
        reply = get(app, path, needed)
        if reply.status == 200:
            surface[f"GET {path}"] = parameters(app, path, needed)
            surface[f"JSON of {path}"] = json_keys(reply.json)
    failures = {
        "an unknown id": get(app, "/api/document", {"id": "absent"}),
        "an unknown parameter": get(app, "/api/info", {"absent": 1}),
        "no token": get(create_app(index, token="secret"), "/api/info", {}),
    }
    for cause, reply in failures.items():
        surface[f"GET with {cause}"] = [f"status {reply.status}", *json_keys(reply.json)]
    return surface


def parameters(app, path, needed):
    facts = []
    for name in needed:
        facts.append(name)
        others = {other: value for other, value in needed.items() if other != name}
        if get(app, path, others).status != 200:
            facts.append(REQUIRES + name)
    usual = get(app, path, needed)
    for name, values in VALUES.items():
        for value in values:
            reply = get(app, path, needed | {name: value})
            if reply.status == 200:
                facts.append(f"takes {urlencode({name: value}, doseq=True, safe='=>')}")
        for value in DEFAULTS.get(name, []):
            if get(app, path, needed | {name: value}) == usual:
                facts.append(f"default {name}={value}")
                break
    return facts


def get(app, path, query):
    scope = {
        "type": "http",
        "method": "GET",
        "path": path,
        "query_string": urlencode(query, doseq=True).encode(),
        "headers": [(b"host", b"localhost")],
    }
    messages = []

    async def receive():
        return {"type": "http.request"}

    async def send(message):
        messages.append(message)

    asyncio.run(app(scope, receive, send))
    start, *rest = messages
    body = b"".join(message["body"] for message in rest)
    return Reply(start["status"], json.loads(body))
