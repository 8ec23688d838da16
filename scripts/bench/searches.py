"""Warm searches for the top 10. Each public function runs in a process of its own."""

import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from statistics import mean, median, quantiles

import numpy as np

from bench import corpus
from bench.measuring import Done, seconds
from bench.peers import tantivy_search
from lsi import Hits, Index

ROUNDS = 10


def beside_scan(source: Path, work: Path, k: int, done: Done) -> dict:
    """The scan is a bare float32 product and a partition, with the query already projected."""
    index, asked = Index.open(work / "index"), corpus.queries(source, 2000)
    single, batch = asked[:1000], asked[1000:]
    documents = _unit_vectors(index)
    probes = dict(zip(single, index.query_vectors(single), strict=True))
    positions = {id_: position for position, id_ in enumerate(index.ids())}

    def scan(text: str) -> list[int]:
        return np.argpartition(documents @ probes[text], -10)[-10:].tolist()

    def same_top(text: str) -> bool:
        """By score, since copies of a document tie."""
        found = [positions[hit.id] for hit in index.search(text, mode="lsi")]
        expected = np.sort(documents[scan(text)] @ probes[text])[::-1]
        return len(found) == 10 and np.allclose(documents[found] @ probes[text], expected, 1e-5)

    def each(search_all: Callable[[], object]) -> float:
        return median(seconds(search_all) for _ in range(3)) / len(batch)

    times = _in_turns({"scan": scan, "lsi": partial(_search, index, mode="lsi")}, single)
    return {
        "scan": median(times["scan"]),
        "lsi": median(times["lsi"]),
        "many": each(lambda: [_read(hits) for hits in index.search_many(batch, 10, "lsi")]),
        "ranked": each(lambda: list(index.rank(batch, 10, "lsi"))),
        "same": mean(same_top(text) for text in single[:300] if probes[text].any()),
    }


def beside_tantivy(source: Path, work: Path, k: int, done: Done) -> dict:
    times = _in_turns(_engines(work), corpus.queries(source, 1000))
    return {name: median(each) for name, each in times.items()}


def phrases(source: Path, work: Path, k: int, done: Done) -> dict:
    """The 95th percentile. Every phrase is in some document, so each should have a hit."""
    engines, asked = _engines(work), corpus.phrases(source, 500)
    times = _in_turns(engines, asked)
    slow = {name: quantiles(each, n=20)[-1] for name, each in times.items()}
    return slow | {"found": mean(bool(engines["lsi"](phrase)) for phrase in asked[:50])}


def threads(source: Path, work: Path, k: int, done: Done) -> dict:
    """Default queries a second on one Index. Each round has new queries, so no cache helps."""
    search = partial(_search, Index.open(work / "index"))
    warm_up, *rounds = _rounds(corpus.queries(source, 2200), 1 + ROUNDS)

    def rate(workers: int, asked: Sequence[str]) -> float:
        with ThreadPoolExecutor(workers) as pool:
            return len(asked) / seconds(lambda: list(pool.map(search, asked)))

    rate(2, warm_up)
    rates = [rate(1 + number % 2, asked) for number, asked in enumerate(rounds)]
    return {"one": median(rates[0::2]), "two": median(rates[1::2])}


def beside_large(source: Path, work: Path, k: int, done: Done) -> dict:
    """The same default queries on the index and on the recombined one."""
    paths = {"small": work / "index", "large": work / "large" / "index"}
    engines = {name: partial(_search, Index.open(path)) for name, path in paths.items()}
    times = _in_turns(engines, corpus.queries(source, 500))
    return {name: median(each) for name, each in times.items()}


def vectors(source: Path, work: Path, k: int, done: Done) -> dict:
    """Save what faiss searches."""
    index = Index.open(work / "index")
    probes = index.query_vectors(corpus.queries(source, 200))
    np.savez(work / "vectors.npz", documents=_unit_vectors(index), queries=probes)
    return {}


def _engines(work: Path) -> dict[str, Callable[[str], list]]:
    return {"lsi": partial(_search, Index.open(work / "index")), "tantivy": tantivy_search(work)}


def _search(index: Index, text: str, mode: str = "hybrid") -> list:
    return _read(index.search(text, 10, mode))


def _read(hits: Hits) -> list:
    """Whatever a hit puts off until it is read is timed too."""
    return [(hit.id, hit.snippet, hit.highlights) for hit in hits]


def _unit_vectors(index: Index) -> np.ndarray:
    documents = index.document_vectors()
    return documents / np.maximum(np.linalg.norm(documents, axis=1, keepdims=True), 1e-30)


def _rounds(asked: Sequence[str], count: int) -> list[Sequence[str]]:
    return [asked[start::count] for start in range(count)]


def _in_turns(engines: dict[str, Callable], asked: Sequence[str]) -> dict[str, list[float]]:
    """Each query's time, in alternating rounds so that all engines meet the same machine.

    The first round only warms them up.
    """
    times = {name: [] for name in engines}
    for number, texts in enumerate(_rounds(asked, ROUNDS)):
        for name, search in engines.items():
            taken = [seconds(partial(search, text)) for text in texts]
            if number:
                times[name] += taken
            time.sleep(0.2)  # Until any BLAS threads have stopped spinning.
    return times
