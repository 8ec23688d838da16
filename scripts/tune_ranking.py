#!/usr/bin/env python3
"""Show what each part of the default ranking adds, and choose its constants.

Collections are read from $LSI_CORPORA, and the queries for Debian's git and Python manuals from
$LSI_FOLDERS. Each collection is also scored under the constants that the others would choose.
"""

import argparse
import os
import random
import re
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict, dataclass, replace
from functools import partial
from pathlib import Path
from statistics import fmean

import numpy as np

from lsi import Index
from lsi.evaluation.collections import load
from lsi.evaluation.fetching import fetch
from lsi.evaluation.measures import score
from lsi.evaluation.topics import Topics, read_topics
from lsi.search.scoring.blend import Blend
from lsi.search.searcher import Request, Searcher

TEN = ("med", "cisi", "cran", "npl", "scifact", "lisa", "stackfaq", "wikiqa", "cosqa", "qmsum")
MANUALS = {"python": "/usr/share/doc/python3.11/html", "git": "/usr/share/doc/git-doc"}
XQUAD = tuple(f"xquad-{language}" for language in ("en", "de", "ru", "tr", "zh"))
NAMES = (*TEN, *MANUALS, *XQUAD)

NO_FEEDBACK = {"word_feedback": 0, "latent_feedback": 0}
WITHOUT = {
    "the latent side": {"trust_gain": 0},
    "the taper": {"taper": 0},
    "doubt": {"doubt_power": 0},
    "the whole document": {"whole_document": 0},
    "labels": {"labels": 0, "whole_label": 0},
    "unique words": {"unique_share": 2, "unique_name_share": 2},
    "pairs": {"pairs": 0},
    "the opening": {"opening": 0},
    "exact forms": {"exact": 0},
    "word feedback": {"word_feedback": 0},
    "latent feedback": {"latent_feedback": 0},
    "any feedback": NO_FEEDBACK,
}
# Each of these constants is also tried at these multiples of its default.
TUNED = (
    *("whole_document", "labels", "trust_gain", "doubt_power", "pairs", "opening", "exact"),
    *("feedback_sharpness", "word_feedback", "latent_feedback"),
)
FACTORS = (0.5, 1.5)

Run = Callable[[list[str]], list[list[tuple[str, float]]]]


@dataclass(frozen=True)
class Subject:
    """An index, with the queries that it is tested on and those that choose constants."""

    index: Index
    test: Callable[[Run], float]
    tuning: Callable[[Run], float]
    collapse: bool = False

    def run(self, blend: Blend, mode: str = "hybrid") -> Run:
        def ranked(texts: list[str]) -> list[list[tuple[str, float]]]:
            request = Request(slice(0, 10), mode, plain=True, collapse=self.collapse)
            return self.index._answer(lambda own: Searcher(own.view, blend).rank(texts, request))

        return ranked


def ndcg(topics: Topics, run: Run) -> float:
    rankings = dict(zip(topics.queries, run(list(topics.queries.values())), strict=True))
    return score(rankings, topics.judgments).means["nDCG@10"]


def reciprocal_rank(folder: Path, lines: list[str], run: Run) -> float:
    """Lines are query<TAB>pages. A page is a path with no suffix, and counts in any format."""

    def page(path: str) -> str:
        relative = os.path.relpath(path, folder).removeprefix("_sources/")
        return re.sub(r"(\.rst)?\.(txt|html)$", "", relative)

    queries, answers = zip(*(line.split("\t") for line in lines), strict=True)
    return fmean(
        next((1 / n for n, (path, _) in enumerate(ranking, 1) if page(path) in pages.split()), 0)
        for ranking, pages in zip(run(list(queries)), answers, strict=True)
    )


def sampled(topics: Topics, size: int) -> Topics:
    ids = random.Random(0).sample(sorted(topics.queries), min(size, len(topics.queries)))
    return Topics({i: topics.queries[i] for i in ids}, {i: topics.judgments[i] for i in ids})


def prepare(name: str, sample: int) -> Subject:
    if name in MANUALS:
        folder = Path(MANUALS[name]).resolve()
        lines = Path(os.environ["LSI_FOLDERS"], f"{name}.tsv").read_text("utf-8").splitlines()
        index = Index()
        index.add_files(folder)
        some = random.Random(0).sample(lines, min(sample, len(lines)))
        test, tuning = (partial(reciprocal_rank, folder, each) for each in (lines, some))
        return Subject(index, test, tuning, collapse=True)
    collection = load(name)
    index = Index(language=name.removeprefix("xquad-") if name in XQUAD else "en")
    index.add(collection.documents, split=name == "qmsum")
    tuning = collection.topics
    if name == "scifact":  # Its test queries choose nothing.
        tuning = read_topics(fetch(name) / "queries.jsonl", fetch(name) / "qrels/train.tsv")
    size = sample // 2 if name in XQUAD else sample
    return Subject(index, partial(ndcg, collection.topics), partial(ndcg, sampled(tuning, size)))


def trials() -> list[dict[str, float]]:
    """The default, and then one change at a time."""
    default = asdict(Blend())
    return [{}, *({name: factor * default[name]} for name in TUNED for factor in FACTORS)]


def measure(name: str, changes: list[dict[str, float]], sample: int) -> list[float]:
    """On the tuning queries."""
    subject = prepare(name, sample)
    return [subject.tuning(subject.run(replace(Blend(), **change))) for change in changes]


def test(name: str, changes: list[dict[str, float]]) -> list[float]:
    """On all the test queries: BM25, and then the default under each change."""
    subject = prepare(name, sample=0)
    runs = [subject.run(Blend(), "bm25"), *(subject.run(replace(Blend(), **c)) for c in changes)]
    return list(map(subject.test, runs))


def mean(figures: dict[str, float]) -> float:
    """XQuAD's languages are translations of one collection, and count as one."""
    parallel = [figures[name] for name in figures if name in XQUAD]
    others = [figures[name] for name in figures if name not in XQUAD]
    return fmean([*others, fmean(parallel)] if parallel else others)


def choose(tried: dict[str, list[float]], left_out: str | None) -> dict[str, float]:
    """Each constant at the value that is best for the mean of the other collections."""
    kin = XQUAD if left_out in XQUAD else (left_out,)
    changes = trials()
    means = [mean({n: tried[n][at] for n in tried if n not in kin}) for at in range(len(changes))]
    chosen: dict[str, float] = {}
    for at in np.argsort(means, kind="stable"):  # Better ones come later, and overwrite.
        if means[at] > means[0]:
            chosen |= changes[at]
    return chosen


def show(label: str, figures: dict[str, float], form: str = ".3f") -> None:
    cells = [*figures.values(), fmean(figures[name] for name in TEN)]
    print(f"| {label} | {' | '.join(format(cell, form) for cell in cells)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=("default", "parts", "constants"), help="what to show")
    parser.add_argument("--sample", type=int, default=300, help="queries a collection, to tune on")
    arguments = parser.parse_args()
    print(f"| | {' | '.join(NAMES)} | mean of ten |\n|{' --- |' * (len(NAMES) + 2)}")
    with ProcessPoolExecutor() as pool:

        def on_all(work: Callable[..., list[float]], *each: list) -> dict[str, list[float]]:
            return dict(zip(NAMES, pool.map(work, NAMES, *each), strict=True))

        if arguments.part == "default":
            found = on_all(partial(test, changes=[{}]))
            for at, label in enumerate(["bm25", "The default"]):
                show(label, {name: found[name][at] for name in NAMES})
        elif arguments.part == "parts":
            changes = [{}, *WITHOUT.values()]
            found = on_all(partial(measure, changes=changes, sample=arguments.sample))
            for at, part in enumerate(WITHOUT, 1):
                show(f"Without {part}", {n: found[n][at] - found[n][0] for n in NAMES}, "+.3f")
        else:
            tried = on_all(partial(measure, changes=trials(), sample=arguments.sample))
            chosen = [[choose(tried, name)] for name in NAMES]
            found = on_all(test, chosen)
            show("Chosen without it", {name: found[name][1] for name in NAMES})
            for name, [choice] in zip(NAMES, chosen, strict=True):
                print(f"Without {name}: {choice}")
            print(f"With all: {choose(tried, None)}")


if __name__ == "__main__":
    main()
