"""The parts of the benchmark. Each public method prints its rows, and can run alone."""

import os
import shutil
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from statistics import median

from bench import corpus, table
from bench.measuring import LSI, command, contender
from bench.peers import WHOOSH_PART
from bench.workspace import Workspace


@dataclass
class Parts:
    space: Workspace
    documents: int
    repeats: int
    folder: Path | None
    times: int | None

    def first(self) -> None:
        ours, theirs = self._first_build, self._sklearn_build
        table.speed(
            "First build, which compiles", ours["seconds"], "scikit-learn", theirs["seconds"]
        )

    def build(self) -> None:
        """Ours and scikit-learn's, in turns, after a build that fills Numba's cache."""
        _ = self._first_build
        peer_runs, our_runs = [self._sklearn_build], [self.space.build()]
        for _ in range(self.repeats - 1):
            peer_runs.append(self.space.run("peers.sklearn"))
            our_runs.append(self.space.build())
        ours, theirs = _medians(our_runs), _medians(peer_runs)
        self.space.keep("index", ours)
        self.space.keep("warm", ours)
        self.space.keep("peers.sklearn", theirs)
        table.speed("Build", ours["seconds"], "scikit-learn", theirs["seconds"])
        table.amount("Peak memory, MB", ours["megabytes"], "scikit-learn", theirs["megabytes"])
        table.error("after the build", self._accuracy["error"])

    def add(self) -> None:
        table.speed(f"Add {self._batch:,}", self._additions["batch"], *self._refit)

    def single(self) -> None:
        if gensim := self.space.once("peers.gensim_additions"):
            table.speed("Add one", self._additions["single"], "gensim", gensim["single"])
            table.speed(f"Add {self._batch:,}", self._additions["batch"], "gensim", gensim["batch"])

    def replace(self) -> None:
        refit = self._refit
        ours = self.space.run("updates.replacements")
        batches = f"mean of {corpus.HELD_OUT_BATCHES} batches, {ours['repairs']} repaired"
        table.speed(f"Replace {self._batch:,}, {batches}", ours["batch"], *refit)
        table.error("after replacing", self.space.error("replaced")["error"])

    def edit(self) -> None:
        space = Workspace(self.folder, self.space.work / "edit", self.space.k)
        space.once("editing.build")
        ours = space.run("editing.edits")
        table.duration("`lsi index`, one new line", ours["edited"], "no change", ours["unchanged"])

    def scan(self) -> None:
        ours = self._beside_scan
        table.duration("`lsi` query with snippets", ours["lsi"], "float32 scan", ours["scan"])
        table.speed("`search_many`, each", ours["many"], "float32 scan", ours["scan"])
        table.speed("`rank`, each", ours["ranked"], "float32 scan", ours["scan"])
        table.row("Queries with the scan's top 10", f"{ours['same']:.1%}")

    def query(self) -> None:
        if self._have_both_indexes():
            run = self.space.run("searches.beside_tantivy")
            table.duration("Default query with snippets", run["lsi"], "tantivy", run["tantivy"])

    def phrases(self) -> None:
        if self._have_both_indexes():
            run = self.space.run("searches.phrases")
            table.duration("Phrases, 95th percentile", run["lsi"], "tantivy", run["tantivy"])
            table.row("Phrases with a hit", f"{run['found']:.1%}")

    def threads(self) -> None:
        self.space.need_index()
        run = self.space.run("searches.threads")
        table.amount("Queries a second, two threads", run["two"], "one thread", run["one"])

    def size(self) -> None:
        if self._have_both_indexes():
            ours, theirs = (_megabytes(self.space.work / name) for name in ("index", "tantivy"))
            table.amount("Size on disk, MB", ours, "tantivy with stored text", theirs)

    def cold(self) -> None:
        self.space.need_index()
        ours, numpy = [], []
        for text in corpus.queries(self.space.source, 21):
            ours.append(command(*LSI, "query", text, "-i", self.space.work / "index")["seconds"])
            numpy.append(command(sys.executable, "-c", "import numpy")["seconds"])
        table.duration("Cold query", median(ours), "`import numpy`", median(numpy))

    def scale(self) -> None:
        small = self._warm_build
        work = self.space.work / "large"
        large_space = Workspace(work / f"times-{self.times}.jsonl", work, self.space.k)
        large_space.once("corpus", lambda: self._recombine(large_space.source))
        large = large_space.once("index", large_space.build)
        at, peer = f"{self.documents * self.times:,} documents", f"{self.documents:,}"
        table.duration(f"{at}: build", large["seconds"], peer, small["seconds"])
        table.amount(f"{at}: peak memory, MB", large["megabytes"], peer, small["megabytes"])
        queries = self.space.run("searches.beside_large")
        table.duration(f"{at}: default query", queries["large"], peer, queries["small"])
        small, large = (space.run("updates.small_steps") for space in (self.space, large_space))
        table.duration(f"{at}: open", large["open"], peer, small["open"])
        table.duration(f"{at}: add one", large["single"], peer, small["single"])

    def peers(self) -> None:
        ours = self._warm_build
        for name in ("gensim", "bm25s", "tantivy", "whoosh"):
            if run := self.space.once(f"peers.{name}"):
                label = f"whoosh, {WHOOSH_PART:,} documents" if name == "whoosh" else name
                table.speed("Build", ours["seconds"], label, run["seconds"])
                table.amount("Peak memory, MB", ours["megabytes"], label, run["megabytes"])
        self.space.run("searches.vectors")
        searches = {
            "faiss": self.space.run("peers.faiss"),
            "gensim": self.space.once("peers.gensim"),
        }
        for name, run in searches.items():
            if run:
                table.duration("`lsi` query", self._beside_scan["lsi"], name, run["query"])

    def errors(self) -> None:
        for name in ("sklearn", "gensim"):
            if self.space.once(f"peers.{name}"):
                theirs = self.space.error(name)["error"]
                table.error("after the build", self._accuracy["error"], name, theirs)
        _ = self._additions
        table.error("after adding", self.space.error("grown")["error"])

    def columns(self) -> None:
        true = self._accuracy["true"]
        ours, peer = self.space.run("updates.columns"), self.space.run("peers.incsvd")
        if peer:
            table.speed("`add_columns`", ours["update"], "IncSVD", peer["update"])
            with_reading = peer["update"] + peer["reading"]
            table.speed("`add_columns`", ours["update"], "IncSVD, U and V read", with_reading)
            our_error, their_error = (
                max(abs(found / exact - 1) for found, exact in zip(run["s"], true, strict=True))
                for run in (ours, peer)
            )
            table.error("after `add_columns`", our_error, "IncSVD", their_error)

    @cached_property
    def _first_build(self) -> dict:
        shutil.rmtree(os.environ["NUMBA_CACHE_DIR"], ignore_errors=True)
        result = self.space.build()
        self.space.keep("index", result)
        return result

    @cached_property
    def _sklearn_build(self) -> dict:
        self.space.keep("peers.sklearn", result := self.space.run("peers.sklearn"))
        return result

    @property
    def _warm_build(self) -> dict:
        """The time of a build that follows another, and so does not compile."""
        self.space.need_index()
        result = self.space.once("warm", self.space.build)
        self.space.keep("index", result)
        return result

    @cached_property
    def _accuracy(self) -> dict:
        self.space.need_index()
        self.space.run("accuracy.spectrum")
        return self.space.error("lsi")

    @cached_property
    def _additions(self) -> dict:
        self.space.once("updates.base")
        return self.space.run("updates.additions")

    @cached_property
    def _beside_scan(self) -> dict:
        self.space.need_index()
        return self.space.run("searches.beside_scan")

    @property
    def _batch(self) -> int:
        return corpus.batch_size(self.documents)

    @property
    def _refit(self) -> tuple[str, float]:
        """The updated index lacks the held-out documents, so the refit is not charged for them."""
        share = self.space.once("updates.base")["documents"] / self.documents
        refit = self.space.once("peers.sklearn")["refit"]
        return f"{share:.0%} of scikit-learn's refit", share * refit

    def _have_both_indexes(self) -> bool:
        self.space.need_index()
        return self.space.once("peers.tantivy") is not None

    def _recombine(self, target: Path) -> dict:
        """In another process: on Linux, a child's peak memory starts from its parent's."""
        return contender("corpus.recombined", self.space.source, target, self.times)


def _medians(runs: Sequence[dict]) -> dict:
    return {key: median(run[key] for run in runs) for key in runs[0]}


def _megabytes(folder: Path) -> float:
    return sum(file.stat().st_size for file in folder.rglob("*") if file.is_file()) / 2**20
