"""Collections and checks that several test modules use."""

import json
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).parent.parent
SAMPLE = ROOT / "corpora" / "sample"
MODES = ["hybrid", "lsi", "bm25"]


def long(*cases):
    """Further parameters of a slow test, which only --long runs."""
    return [pytest.param(case, marks=pytest.mark.long) for case in cases]


def sample(name="docs"):
    return [json.loads(line) for line in (SAMPLE / f"{name}.jsonl").read_text().splitlines()]


def docs(*texts, prefix="d"):
    return [{"id": f"{prefix}{n}", "text": text} for n, text in enumerate(texts)]


def topical(count, *, seed=0, prefix="d", topics=12, length=30):
    """Documents that draw most of their words from one topic, with Zipf's frequencies."""
    rng = np.random.default_rng(seed)

    def text(topic):
        owners = np.where(rng.random(length) < 0.7, topic, rng.integers(topics, size=length))
        ranks = rng.zipf(1.3, length) % 200
        return " ".join(f"t{owner}w{rank}" for owner, rank in zip(owners, ranks, strict=True))

    return docs(*map(text, rng.integers(topics, size=count)), prefix=prefix)


def ids(hits):
    return [hit.id for hit in hits]


def value_error(index):
    """The worst relative error of the index's singular values, against dense LAPACK."""
    s = index.factors.s
    true = np.linalg.svd(index.matrix().toarray().astype(float), compute_uv=False)
    return np.abs(s / true[: len(s)] - 1).max(initial=0)


def fingerprint(folder):
    """Every file below ``folder``, with its time and its bytes."""
    files = (path for path in Path(folder).rglob("*") if path.is_file())
    return {path: (path.stat().st_mtime_ns, path.read_bytes()) for path in files}
