#!/usr/bin/env python3
"""Rank nine public collections with lsi, BM25, scikit-learn and a neural embedder.

Each is used as its own documentation begins, with nothing tuned. Collections are read from
$LSI_CORPORA. It needs the bench extra, and downloads the embedder's 90 MB once.
"""

import argparse
import time
from collections.abc import Callable, Sequence
from functools import cache
from statistics import fmean

import numpy as np
from tune_ranking import TEN, ndcg

from lsi import Document, Index
from lsi.evaluation.collections import load

# The meetings of QMSum are many times as long as the embedder can read.
NINE = [name for name in TEN if name != "qmsum"]
EMBEDDER = "Xenova/all-MiniLM-L6-v2"  # That of sentence-transformers, in ONNX.
MAX_TOKENS = 256  # As sentence-transformers cuts them.
BATCH = 32

Search = Callable[[list[str]], list[list[tuple[str, float]]]]
Scores = Callable[[list[str]], np.ndarray]  # Queries x texts.


def lsi(documents: Sequence[Document]) -> Search:
    index = Index()
    index.add(documents)
    return lambda queries: index.rank(queries, 10)


def by_scores(fit: Callable[[list[str]], Scores]) -> Callable[[Sequence[Document]], Search]:
    def build(documents: Sequence[Document]) -> Search:
        score = fit([f"{each.title} {each.text}".strip() for each in documents])

        def search(queries: list[str]) -> list[list[tuple[str, float]]]:
            rows = score(queries)
            return [[(documents[n].id, row[n]) for n in np.argsort(-row)[:10]] for row in rows]

        return search

    return build


@by_scores
def bm25(texts: list[str]) -> Scores:
    import bm25s
    import Stemmer

    def tokens(texts: list[str]) -> list[list[str]]:
        stemmer = Stemmer.Stemmer("english")
        return bm25s.tokenize(texts, stemmer=stemmer, return_ids=False, show_progress=False)

    retriever = bm25s.BM25()
    retriever.index(tokens(texts), show_progress=False)
    return lambda queries: np.array([retriever.get_scores(q or [""]) for q in tokens(queries)])


@by_scores
def sklearn(texts: list[str]) -> Scores:
    from sklearn.decomposition import TruncatedSVD
    from sklearn.feature_extraction.text import TfidfVectorizer
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import Normalizer

    vectorizer = TfidfVectorizer(stop_words="english", sublinear_tf=True, dtype=np.float32)
    pipeline = make_pipeline(vectorizer, TruncatedSVD(200, random_state=0), Normalizer())
    vectors = pipeline.fit_transform(texts)
    return lambda queries: pipeline.transform(queries) @ vectors.T


@by_scores
def neural(texts: list[str]) -> Scores:
    vectors = embedded(texts)
    return lambda queries: embedded(queries) @ vectors.T


def embedded(texts: list[str]) -> np.ndarray:
    """The mean over each text's tokens, at unit length. Texts of like length share a batch."""
    tokenizer, model = embedder()
    by_length = np.argsort([len(text) for text in texts])
    sums = []
    for start in range(0, len(texts), BATCH):
        batch = tokenizer.encode_batch([texts[n] for n in by_length[start : start + BATCH]])
        ids, mask = np.array([e.ids for e in batch]), np.array([e.attention_mask for e in batch])
        inputs = {"input_ids": ids, "attention_mask": mask, "token_type_ids": 0 * ids}
        sums.append(np.einsum("btd,bt->bd", model.run(None, inputs)[0], mask))
    vectors = np.vstack(sums)[np.argsort(by_length)]
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


@cache
def embedder():
    from huggingface_hub import hf_hub_download
    from onnxruntime import InferenceSession
    from tokenizers import Tokenizer

    tokenizer = Tokenizer.from_file(hf_hub_download(EMBEDDER, "tokenizer.json"))
    tokenizer.enable_truncation(MAX_TOKENS)
    tokenizer.enable_padding()
    return tokenizer, InferenceSession(hf_hub_download(EMBEDDER, "onnx/model.onnx"))


ENGINES = {"lsi": lsi, "bm25s": bm25, "scikit-learn": sklearn, "all-MiniLM-L6-v2": neural}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=NINE, help="collections; by default all nine")
    names = parser.parse_args().names
    for build in ENGINES.values():  # Importing, compiling and downloading are not timed.
        build(load("med").documents[:300])
    figures = {engine: [] for engine in ENGINES}
    seconds = dict.fromkeys(ENGINES, 0.0)

    def show(label: str, cells: list[float], form: str = ".3f") -> None:
        print(f"| {label} | {' | '.join(format(cell, form) for cell in cells)} |", flush=True)

    print(f"| nDCG@10 | {' | '.join(ENGINES)} |\n| --- |{' ---: |' * len(ENGINES)}")
    for name in names:
        collection = load(name)
        for engine, build in ENGINES.items():
            started = time.perf_counter()
            search = build(collection.documents)
            seconds[engine] += time.perf_counter() - started
            figures[engine].append(ndcg(collection.topics, search))
        show(name, [each[-1] for each in figures.values()])
    show("Mean", list(map(fmean, figures.values())))
    show("Seconds to index all", list(seconds.values()), ".1f")


if __name__ == "__main__":
    main()
