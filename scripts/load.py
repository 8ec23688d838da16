#!/usr/bin/env python3
"""Sixteen clients query `lsi serve` on loopback while another process commits.

It fails on any error, and on any answer that is not wholly that of one commit. The writer asks
every request itself after each commit, while nothing else can change the index. A client's answer
must equal one of those, from a commit that was the latest at some time during its request.
"""

import argparse
import json
import math
import multiprocessing
import os
import random
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from functools import cache
from http.client import HTTPConnection, HTTPException
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urlencode

import numpy as np

from lsi import Index, LsiError
from lsi.server.api import Api
from lsi.server.responses import Json

CLIENTS = 16
SLOW_EVERY = 10  # Of each client's requests.
QUERIES = 4
SAMPLED_TEXTS = 200
LONGEST_TEXT = 1000  # Characters. The server takes a query of twice that.
BULK_SHARE = 0.01  # Of the collection, which is too much to stay pending.
ROUND = ("add", "replace", "remove")
PATIENCE = 120  # Seconds, for one answer or one commit.
ROUNDING = 1e-3  # The map's coordinates have four decimals. Scores agree to more.


class LoadError(Exception):
    """The run could not be completed."""


class Request(NamedTuple):
    route: str
    parameters: dict[str, Any]
    is_slow: bool = False

    @property
    def target(self) -> str:
        spelt = {k: json.dumps(v) if isinstance(v, bool) else v for k, v in self.parameters.items()}
        return f"{self.route}?{urlencode(spelt)}"


class Reply(NamedTuple):
    """Times are on the monotonic clock, which processes share. Status 0 is a failed connection."""

    request: Request
    sent: float
    received: float
    status: int
    body: bytes


class Commit(NamedTuple):
    kind: str
    began: float
    returned: float
    answers: dict[str, Any]  # By target.


class Plan(NamedTuple):
    """Queries and new documents, made of the collection's own words."""

    texts: list[str]
    queries: list[str]
    bulk: int

    @classmethod
    def of(cls, index: Index) -> "Plan":
        rng, ids = random.Random(0), index.ids()
        sampled = [index.get(id_).text for id_ in rng.sample(ids, min(len(ids), SAMPLED_TEXTS))]
        words = [found for text in sampled if len(found := re.findall(r"\w+", text.lower())) >= 3]
        if not words:
            raise LoadError("no sampled document has three words: give a collection of prose")
        longer_halves = [sorted(each, key=len)[len(each) // 2 - 1 :] for each in words]
        queries = [" ".join(rng.sample(each, 3)) for each in rng.choices(longer_halves, k=QUERIES)]
        texts = [" ".join(each)[:LONGEST_TEXT] for each in words]
        return cls(texts, queries, math.ceil(BULK_SHARE * len(ids)))

    def requests(self) -> list[Request]:
        first = self.queries[0]
        pairs = Counter(pair for text in self.texts for pair in re.findall(r"\w+ \w+", text))
        [(phrase, _)] = pairs.most_common(1)
        costly = {"limit": 100, "explain": True, "collapse": True}
        return [
            *(Request("/api/search", {"q": query}) for query in self.queries),
            Request("/api/search", {"q": first, "mode": "bm25"}),
            Request("/api/search", {"q": first, "mode": "lsi"}),
            Request("/api/similar", {"id": "load-staying-0"}),
            Request("/api/document", {"id": "load-staying-0"}),
            Request("/api/terms", {"q": first}),
            Request("/api/fields", {}),
            Request("/api/info", {}),
            Request("/page/map", {"q": first}),
            Request("/api/search", {"q": f'{first} ("{phrase}" OR {first[0]}*)', **costly}, True),
            Request("/api/search", {"q": max(self.texts, key=len), **costly}, True),
        ]

    def witnesses(self, group: str, number: int) -> list[dict[str, Any]]:
        """A top hit for each query, which changes with every commit that writes it.

        Its title, text and metadata name the commit, and its length shows that in its score.
        """
        stamp = f"commit{number}"
        padding = f" {stamp}" * (1 + number % 5 + (group == "staying") * 5)
        return [
            {"id": f"load-{group}-{n}", "title": stamp, "text": f"{query} " * 5 + padding}
            | {"load_commit": stamp}
            for n, query in enumerate(self.queries)
        ]

    def passing(self, number: int) -> list[dict[str, Any]]:
        """What a round adds, replaces and removes. Every second one makes the factors update."""
        rng = random.Random(number)
        is_large = (number - 1) // len(ROUND) % 2 == 0
        bulk = []
        for n in range(self.bulk if is_large else 0):
            words = " ".join(rng.choices(self.texts, k=2)).split()
            bulk.append(
                {"id": f"load-bulk-{n}", "text": " ".join(rng.sample(words, len(words) // 2))}
            )
        return self.witnesses("passing", number) + bulk


@cache
def _kept_open(folder: Path) -> Index:
    """The writer's index. Opened afresh, it would answer slowly, and commits would be fewer."""
    return Index.open(folder)


def commit(folder: Path, plan: Plan, number: int) -> Commit:
    """Commit 0 plants the witnesses that stay. The others go round."""
    kind = ROUND[(number - 1) % len(ROUND)] if number else "add"
    documents = plan.passing(number) if number else []
    if kind == "replace" or not number:
        documents += plan.witnesses("staying", number)
    index = _kept_open(folder)
    began = time.monotonic()
    if kind == "remove":
        index.remove([document["id"] for document in documents])
    else:
        index.add(documents)
    returned = time.monotonic()
    routes = Api(index).routes()
    answers = {
        request.target: json.loads(Json(routes[request.route](**request.parameters)).body)
        for request in plan.requests()
    }
    return Commit(kind, began, returned, answers)


@contextmanager
def served(folder: Path, token: str = "") -> Iterator[int]:
    """The port of an ``lsi serve`` of our own, which must stop cleanly and silently on Ctrl-C."""
    command = [sys.executable, "-m", "lsi", "serve", "-i", folder, "--port", "0"]
    environment = {**os.environ, "LSI_TOKEN": token}
    with (
        subprocess.Popen(command, env=environment, stderr=subprocess.PIPE, text=True) as server,
        ThreadPoolExecutor(1) as reader,
    ):
        try:
            greeting = server.stderr.readline()
            if not (address := re.search(r"http://127\.0\.0\.1:(\d+)/", greeting)):
                raise LoadError(f"the server did not start: {greeting}")
            log = reader.submit(server.stderr.read)  # Or a full pipe would stall the server.
            yield int(address[1])
            server.send_signal(signal.SIGINT)
            server.wait(PATIENCE)
            if log.result() or server.returncode:
                raise LoadError(f"the server ended with code {server.returncode}: {log.result()}")
        finally:
            server.kill()


def browse(port: int, requests: list[Request], client: int, stop: threading.Event) -> list[Reply]:
    """One client, which sends each request as soon as it has the answer to the last."""
    rng = random.Random(client)
    slow = [request for request in requests if request.is_slow]
    quick = [request for request in requests if not request.is_slow]
    replies: list[Reply] = []
    bodies: dict[bytes, bytes] = {}  # Equal ones are kept once.
    with closing(HTTPConnection("127.0.0.1", port, timeout=PATIENCE)) as connection:
        for turn in count(client):
            request = rng.choice(quick if turn % SLOW_EVERY else slow)
            target, sent = request.target, time.monotonic()
            try:
                connection.request("GET", target)
                response = connection.getresponse()
                status, body = response.status, response.read()
            except (OSError, HTTPException) as error:
                status, body = 0, repr(error).encode()
            body = bodies.setdefault(body, body)
            replies.append(Reply(request, sent, time.monotonic(), status, body))
            if stop.is_set() or not status:
                break
    return replies


def run(folder: Path, seconds: float) -> tuple[list[Reply], list[Commit]]:
    """Change the index in ``folder`` under load. However short the time, one round is made."""
    with Index.open(folder) as index:
        plan = Plan.of(index)
    stop = threading.Event()
    with multiprocessing.get_context("spawn").Pool(1) as writer:

        def committed(number: int) -> Commit:
            return writer.apply_async(commit, (folder, plan, number)).get(PATIENCE)

        commits = [committed(0)]
        with served(folder) as port, ThreadPoolExecutor(CLIENTS) as pool:
            requests = plan.requests()
            clients = [pool.submit(browse, port, requests, n, stop) for n in range(CLIENTS)]
            deadline = time.monotonic() + seconds
            try:
                while len(commits) <= len(ROUND) or time.monotonic() < deadline:
                    commits.append(committed(len(commits)))
            finally:
                stop.set()
    return [reply for client in clients for reply in client.result()], commits


def agree(ours: Any, theirs: Any) -> bool:
    """Whether two JSON values are equal, but for rounding."""
    match ours, theirs:
        case dict(), dict():
            return ours.keys() == theirs.keys() and all(agree(ours[k], theirs[k]) for k in ours)
        case list(), list():
            return len(ours) == len(theirs) and all(map(agree, ours, theirs))
        case float(), float():
            return math.isclose(ours, theirs, abs_tol=ROUNDING)
    return ours == theirs


def faults(replies: Sequence[Reply], commits: Sequence[Commit]) -> Iterator[str]:
    superseded = [later.returned for later in commits[1:]] + [math.inf]
    matching: dict[tuple[str, bytes], list[int]] = {}
    for reply in replies:
        target = reply.request.target
        if reply.status != 200:
            yield f"{target} failed with status {reply.status}: {reply.body.decode()}"
            continue
        if (target, reply.body) not in matching:
            answer = json.loads(reply.body)
            numbers = [n for n, each in enumerate(commits) if agree(answer, each.answers[target])]
            matching[target, reply.body] = numbers
        numbers = matching[target, reply.body]
        if not numbers:
            yield f"{target} got an answer that no one commit gives"
        elif not any(
            commits[n].began <= reply.received and reply.sent <= superseded[n] for n in numbers
        ):
            yield f"{target} was answered from commit {numbers[-1]}, which was not the latest"


def table(replies: Sequence[Reply], commits: Sequence[Commit]) -> str:
    times: dict[str, list[float]] = {"Quick requests": [], "Slow requests": []}
    for reply in replies:
        name = "Slow requests" if reply.request.is_slow else "Quick requests"
        times[name].append(reply.received - reply.sent)
    for each in commits[1:]:
        times.setdefault(f"Commits that {each.kind}", []).append(each.returned - each.began)
    rows = [["Milliseconds", "Count", "Median", "95th", "99th", "Worst"], ["---"] * 6]
    for name, seconds in times.items():
        figures = np.percentile(seconds, [50, 95, 99, 100]) * 1000
        rows.append([name, f"{len(seconds):,}", *(f"{figure:,.0f}" for figure in figures)])
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def prepare(folder: Path, original: Path | None, sources: list[Path]) -> None:
    if original:
        Index.open(original).close()  # For its error, if that is no index.
        shutil.copytree(original, folder)
    else:
        with Index.create(folder) as index:
            index.add_files(sources)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sources", metavar="SOURCE", nargs="*", type=Path, help="files to index")
    parser.add_argument("-i", "--index", metavar="DIR", type=Path, help="an index to copy instead")
    parser.add_argument("--seconds", type=float, default=60, help="how long to go on (default 60)")
    arguments = parser.parse_args()
    if bool(arguments.sources) == bool(arguments.index):
        parser.error("give either files to index, or an index with -i")
    try:
        with tempfile.TemporaryDirectory() as work:
            prepare(Path(work) / "index", arguments.index, arguments.sources)
            replies, commits = run(Path(work) / "index", arguments.seconds)
    except (LoadError, LsiError) as error:
        sys.exit(f"error: {error}")
    except (multiprocessing.TimeoutError, subprocess.TimeoutExpired):
        sys.exit(f"error: the writer or the server did not respond for {PATIENCE} s")
    print(table(replies, commits))
    if found := Counter(faults(replies, commits)):
        sys.exit("\n".join(f"error: {times} times, {fault}" for fault, times in found.items()))
    elapsed = max(reply.received for reply in replies) - min(reply.sent for reply in replies)
    print(f"\n{len(replies):,} answers in {elapsed:.0f} s: no error, and each from one commit")


if __name__ == "__main__":
    main()
