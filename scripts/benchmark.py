#!/usr/bin/env python3
"""Run lsi and its peers side by side on a JSON Lines corpus, and print Markdown tables.

Every contender has a process of its own and the same cores. Peers come with the `bench` extra;
one that is missing is left out.
"""

import argparse
import shutil
import sys
import tempfile
from functools import cache, cached_property
from pathlib import Path
from statistics import median

from bench import corpus
from bench.measuring import command, contender
from bench.peers import WHOOSH_PART

LSI = (sys.executable, "-m", "lsi")
PARTS = ("build", "peers", "update", "query", "cold")


class Benchmark:
    def __init__(self, source: Path, work: Path, k: int, repeats: int) -> None:
        self.source, self.work, self.k, self.repeats = source, work, k, repeats
        self.once = cache(self.run)
        self.error = cache(lambda name: contender("ours.error", work / name, work, k))

    def run(self, name: str) -> dict | None:
        return contender(name, self.source, self.work, self.k)

    def index(self) -> dict:
        shutil.rmtree(self.work / "index", ignore_errors=True)
        return command(*LSI, "index", self.source, "-i", self.work / "index", "-k", self.k)

    @cached_property
    def builds(self) -> tuple[dict, dict]:
        """Ours and scikit-learn's, in turns."""
        pairs = [(self.index(), self.run("peers.sklearn")) for _ in range(self.repeats)]
        self.run("ours.spectrum")
        return tuple(medians(runs) for runs in zip(*pairs, strict=True))

    def need_index(self) -> None:
        if not (self.work / "index").exists():
            self.index()

    def build(self) -> None:
        heading("Text to index, whole process", "Seconds", "Ratio", "Peak MB", "Worst error of σ")
        for name, run in zip(("lsi", "sklearn"), self.builds, strict=True):
            self._build_row(name, run, f"{self.error(name)['error']:.2%}")

    def peers(self) -> None:
        heading("Other peers, one run", "Seconds", "Ratio", "Peak MB", "Worst error of σ")
        for name in ("gensim", "bm25s", "tantivy", "whoosh"):
            if run := self.once(f"peers.{name}"):
                error = f"{self.error(name)['error']:.2%}" if name == "gensim" else ""
                label = f"whoosh, {WHOOSH_PART:,} documents" if name == "whoosh" else name
                self._build_row(label, run, error)

    def update(self) -> None:
        refit, ours, gensim = (
            self.builds[1]["refit"],
            self.run("ours.additions"),
            self.once("peers.gensim"),
        )
        heading("Updates", "Ours, ms", "Beside", "Theirs, ms", "Ratio")
        compare("add of 1,000", ours["batch"], "scikit-learn's refit", refit)
        if gensim:
            compare("add of 1,000", ours["batch"], "gensim", gensim["batch"])
            compare("add of one", ours["single"], "gensim", gensim["single"])
        columns, peer = self.run("ours.columns"), self.run("peers.incsvd")
        errors = {"the grown index": self.error("grown")["error"]}
        if peer:
            compare("add_columns", columns["update"], "IncSVD", peer["update"])
            compare(
                "add_columns",
                columns["update"],
                "IncSVD, with U and V read",
                peer["update"] + peer["reading"],
            )
            for name, run in {"add_columns": columns, "IncSVD": peer}.items():
                pairs = zip(run["s"], self.error("lsi")["true"], strict=True)
                errors[name] = max(abs(found / true - 1) for found, true in pairs)
        print("\nWorst error of σ:", ", ".join(f"{name} {e:.3%}" for name, e in errors.items()))

    def query(self) -> None:
        self.need_index()
        ours = self.run("ours.searches")
        heading("Warm queries, top 10", "Ours, ms", "Beside", "Theirs, ms", "Ratio")
        kinds = {
            "lsi": "lsi mode",
            "hybrid": "default mode",
            "many": "search_many, each",
            "ranked": "rank, each",
        }
        for key, label in kinds.items():
            compare(label, ours[key], "NumPy scan", ours["scan"])
        for name in ("faiss", "gensim"):
            if peer := self.once(f"peers.{name}"):
                compare("lsi mode", ours["lsi"], name, peer["query"])
        print(f"\nThe same top 10 as the scan for {ours['same']:.1%} of the queries")

    def cold(self) -> None:
        self.need_index()
        heading("Cold process", "Ours, ms", "Beside", "Theirs, ms", "Ratio")
        runs = [
            (
                command(*LSI, "query", text, "-i", self.work / "index"),
                command(sys.executable, "-c", "import numpy"),
            )
            for text in corpus.queries(self.source, 21)
        ]
        ours, numpy = (medians(each)["seconds"] for each in zip(*runs, strict=True))
        compare("lsi query", ours, "import numpy", numpy)

    def scale(self, times: int) -> None:
        (work := self.work / "large").mkdir()
        corpus.recombine(self.source, times, work / "corpus.jsonl")
        large = Benchmark(work / "corpus.jsonl", work, self.k, 1)
        small, big = (each.index() | each.run("ours.small_steps") for each in (self, large))
        heading(f"{times} times the documents, recombined", "Original", "Large", "Ratio")
        measures = {
            "seconds": ("Build, s", 1),
            "megabytes": ("Peak MB", 1),
            "open": ("Open, ms", 1000),
            "single": ("Add one, ms", 1000),
        }
        for key, (label, unit) in measures.items():
            row(
                label,
                f"{small[key] * unit:,.1f}",
                f"{big[key] * unit:,.1f}",
                f"{big[key] / small[key]:.1f}",
            )

    def _build_row(self, name: str, run: dict, error: str) -> None:
        ratio = run["seconds"] / self.builds[0]["seconds"]
        row(name, f"{run['seconds']:.1f}", f"{ratio:.2f}", f"{run['megabytes']:,.0f}", error)


def medians(runs: tuple[dict, ...]) -> dict:
    return {key: median(run[key] for run in runs) for key in runs[0]}


def heading(*cells: str) -> None:
    print()
    row(*cells)
    row(*["---"] * len(cells))


def compare(work: str, ours: float, peer: str, theirs: float) -> None:
    """A ratio above one is in our favour."""
    row(work, f"{ours * 1000:,.2f}", peer, f"{theirs * 1000:,.2f}", f"{theirs / ours:.2f}")


def row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "corpus", type=Path, help='lines of {"id", "text"}, or a folder of such files'
    )
    parser.add_argument("-k", type=int, default=200, help="the rank (default: %(default)s)")
    parser.add_argument("--repeats", type=int, default=3, help="builds to take the median of")
    parser.add_argument("--only", nargs="*", choices=PARTS, default=PARTS, help="the parts to run")
    parser.add_argument(
        "--scale", type=int, metavar="N", help="also build on N times the documents"
    )
    arguments = parser.parse_args()
    try:
        count = sum(isinstance(record["text"], str) for record in corpus.records(arguments.corpus))
    except (OSError, ValueError, KeyError, TypeError) as error:
        sys.exit(
            f"error: cannot read {arguments.corpus} as UTF-8 lines with id and text: {error!r}"
        )
    if count <= corpus.HELD_OUT + arguments.k and {"update", "query"} & set(arguments.only):
        sys.exit(f"error: {count:,} documents are too few: choose --only build peers cold")
    print(f"{count:,} documents, k = {arguments.k}. A ratio is their time over ours.")
    with tempfile.TemporaryDirectory() as work:
        benchmark = Benchmark(
            arguments.corpus.resolve(), Path(work), arguments.k, arguments.repeats
        )
        for part in arguments.only:
            getattr(benchmark, part)()
        if arguments.scale:
            benchmark.scale(arguments.scale)


if __name__ == "__main__":
    main()
