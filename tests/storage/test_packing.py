"""Factors in 16 bits, as a large index stores them."""

import numpy as np
import pytest

from lsi import Index
from lsi.storage import packing
from tests.support import topical


@pytest.fixture
def always_packed(monkeypatch):
    monkeypatch.setattr(packing, "_WORTH_PACKING", 1)


def test_each_vector_keeps_its_digits_whatever_its_size(always_packed):
    sizes = np.float32([[1e6], [1], [1e-9], [1e-42], [0]]).repeat(300, axis=0)
    vectors = np.random.default_rng(0).standard_normal((len(sizes), 7), np.float32) * sizes
    packed = packing.for_storing(vectors)
    floats = packing.as_floats(packed)
    allowed = np.abs(vectors).max(axis=1, keepdims=True) / 65_000 + 1e-37
    assert packed.codes.dtype == np.int16
    assert (np.abs(floats - vectors) <= allowed).all()
    assert np.array_equal(packed[np.array([700, 2])], floats[[700, 2]])
    s = np.arange(1, 8, dtype=np.float32)
    lengths = np.linalg.norm(floats[:900] * s, axis=1)
    np.testing.assert_allclose(packing.scaled_lengths(packed, s)[:900], lengths, rtol=1e-5)
    assert (np.abs(packing.products(packed, s) - floats @ s)[:900] <= 1e-5 * lengths).all()


def lifetime(path):
    with Index.create(path, rank=12) as index:
        index.add(topical(600))
        for seed in range(1, 4):
            index.add(topical(20, seed=seed, prefix=f"n{seed}-"))
            index.remove(index.ids()[:5])
    return Index.open(path)


def test_a_packed_index_is_smaller_and_answers_alike(tmp_path, request):
    plain = lifetime(tmp_path / "plain")
    request.getfixturevalue("always_packed")
    packed = lifetime(tmp_path / "packed")
    sizes = [
        next(tmp_path.glob(f"{n}/arrays/*-vectors.bin")).stat().st_size for n in ("plain", "packed")
    ]
    assert sizes[1] < 0.65 * sizes[0]
    assert packed.check() == []
    f = packed.factors
    np.testing.assert_allclose(f.s, plain.factors.s, rtol=1e-4)
    np.testing.assert_allclose(f.v.T @ f.v, np.eye(12), atol=1e-4)
    queries = [document["text"][:40] for document in topical(10, seed=9)]
    for mode in ("lsi", "hybrid"):
        scores = [
            [[s for _, s in hits] for hits in each.rank(queries, 5, mode)]
            for each in (plain, packed)
        ]
        np.testing.assert_allclose(*scores, atol=2e-3)
    assert packed.terms(queries[0])[0].word == plain.terms(queries[0])[0].word
    assert packed.topics(1)[0].positive[0].word == plain.topics(1)[0].positive[0].word
