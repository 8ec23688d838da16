#!/usr/bin/env python3
"""Show what each part of the default ranking adds, and choose its constants.

Collections are read from $LSI_CORPORA. SciFact is tuned on its training queries, never on its test
queries. Each collection is also scored under the constants that the other four would choose.
"""

import itertools
from dataclasses import replace

import numpy as np

from lsi import Index
from lsi.evaluation.collections import load
from lsi.evaluation.fetching import fetch
from lsi.evaluation.measures import score
from lsi.evaluation.topics import Topics, read_topics
from lsi.search.scoring.hybrid import Blend
from lsi.search.searcher import Searcher

NAMES = ("med", "cisi", "cran", "npl", "scifact")
WITHOUT = {
    "the latent side": {"trust_gain": 0},
    "trust by capture (0.4 for all)": {"trust_gain": 0.4, "trust_power": 0},
    "the taper": {"taper": 0},
    "lexical feedback": {"lexical_feedback": 0},
    "latent feedback": {"latent_feedback": 0},
    "any feedback": {"feedback_documents": 0},
    "the unique-word bonus": {"unique_share": 2},
}
GRID = {
    "trust_gain": (1.4, 1.8, 2.2),
    "lexical_feedback": (0.1, 0.2, 0.3),
    "latent_feedback": (0.75, 1.5),
    "feedback_sharpness": (4, 8),
}


def ndcg(index: Index, topics: Topics, blend: Blend) -> float:
    with index._searching() as searcher:
        texts = list(topics.queries.values())
        run = Searcher(searcher.view, blend).rank(texts, slice(0, 10), "hybrid", None, plain=True)
    return score(dict(zip(topics.queries, run, strict=True)), topics.judgments).means["nDCG@10"]


def show(label: str, figures: list[float]) -> None:
    cells = " | ".join(f"{figure:.3f}" for figure in [*figures, np.mean(figures)])
    print(f"| {label} | {cells} |", flush=True)


def main() -> None:
    indexes, tests = [], []
    for name in NAMES:
        collection = load(name)
        indexes.append(Index())
        indexes[-1].add(collection.documents)
        tests.append(collection.topics)
    scifact = fetch("scifact")
    tuning = [*tests[:-1], read_topics(scifact / "queries.jsonl", scifact / "qrels/train.tsv")]

    def scores(blend: Blend, topics: list[Topics]) -> list[float]:
        return [ndcg(index, each, blend) for index, each in zip(indexes, topics, strict=True)]

    print(f"| nDCG@10 | {' | '.join(NAMES)} | mean |\n|{' --- |' * (len(NAMES) + 2)}")
    show("The default", scores(Blend(), tests))
    for part, change in WITHOUT.items():
        show(f"Without {part}", scores(replace(Blend(), **change), tests))

    choices = [dict(zip(GRID, values, strict=True)) for values in itertools.product(*GRID.values())]
    table = np.array([scores(Blend(**choice), tuning) for choice in choices])
    chosen = [choices[np.delete(table, i, axis=1).mean(axis=1).argmax()] for i in range(len(NAMES))]
    show("Each left out", [ndcg(indexes[i], tests[i], Blend(**c)) for i, c in enumerate(chosen)])
    for name, choice in zip(NAMES, chosen, strict=True):
        print(f"Without {name}: {choice}")
    print(f"With all: {choices[table.mean(axis=1).argmax()]}")


if __name__ == "__main__":
    main()
