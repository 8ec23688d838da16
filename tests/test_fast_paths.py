"""The paths that only large work takes give the results of the plain ones."""

import json
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.sparse.linalg import svds

from lsi import Index, InputError, parallel, set_jobs
from lsi.latent import drift, solving
from lsi.search.reader import sieve
from lsi.search.scoring import scan
from lsi.svd import add_rows, light_rows, residuals, truncated_svd
from lsi.svd import sparse as sparse_operators
from lsi.svd.compiled_sparse import CompiledSparse
from lsi.text import counting
from lsi.text.words import Analyzer
from tests.support import ROOT, SAMPLE, docs, topical


@pytest.fixture(autouse=True)
def default_jobs():
    yield
    set_jobs(None)


def counted(texts, threshold):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(counting, "_CHARACTERS_TO_COMPILE", threshold)
        counter = counting.WordCounter(Analyzer("en", ["b"]))
        counter.count(texts[:1])
        counts, order = counter.count(texts)
    counts.sum_duplicates()
    arrays = counts.indptr, counts.indices, counts.data, *order
    return counter.words(), [array.tolist() for array in arrays]


@given(st.lists(st.text() | st.text("aAb1 -_./'+#,:@é\u0301检\n\0", max_size=60), max_size=6))
def test_the_compiled_scanner_counts_the_same(texts):
    assert counted(texts, 0) == counted(texts, np.inf)


@given(
    st.lists(
        st.sampled_from([*"aIsS1-._/',:@+#’‘“”„«»–—…¶§©•·→", "it", "IT", "Next", "aB", "000"]),
        max_size=7,
    )
)
def test_short_cuts_find_the_same_words(pieces):
    chunk, analyzer = "".join(pieces), Analyzer("en", ["it"])
    wholes = [word.text for compound in analyzer.compounds(chunk) for word in compound.wholes]
    assert analyzer.chunk_words(chunk) == (analyzer.parts(chunk), wholes)


def test_the_scanner_outgrows_its_table(monkeypatch):
    monkeypatch.setattr("lsi.text.scanner._FIRST_SLOTS", 16)
    texts = [" ".join(f"longword{n} w{n}." for n in range(size)) for size in (30, 700)]
    assert counted(texts, 0) == counted(texts, np.inf)


def test_small_writes_add_up_to_pay_for_the_scanner(monkeypatch):
    def scans(text):
        counter = counting.WordCounter(Analyzer("en", []))
        assert counter.count([text]).counts.sum() == len(text.split())
        return counter._scanner is not None

    monkeypatch.setattr(counting.WordCounter, "_characters_of_all", 0)
    monkeypatch.setattr(counting, "_CHARACTERS_TO_COMPILE", 250)
    monkeypatch.setattr(counting, "_CHARACTERS_TO_SCAN", 50)
    assert [scans("lens " * words) for words in (20, 20, 20, 2)] == [False, False, True, False]


def test_the_scanner_takes_over_in_the_middle_of_a_write():
    texts = ["Wi-Fi and a lens.", "A new lens, and wi-fi"]
    assert counted(texts, len(texts[0]) + 1) == counted(texts, np.inf)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("width", [0, 1, 32, 200])
def test_the_compiled_products_equal_scipys(dtype, width):
    rng = np.random.default_rng(0)
    A = sparse.random_array((2500, 90), density=0.06, format="csr", dtype=dtype, rng=rng)
    x, y = (np.asfortranarray(rng.random((n, width), dtype)) for n in A.shape[::-1])
    operator = CompiledSparse(A, [0, 0, 1300, 2500])
    np.testing.assert_allclose(operator.dot(x), A @ x, rtol=1e-5)
    np.testing.assert_allclose(operator.hdot(y), A.T @ y, rtol=1e-5)
    np.testing.assert_allclose(operator.cogram(x), A.T @ (A @ x), rtol=1e-5)


def test_an_index_is_the_same_by_either_path_and_any_number_of_jobs(monkeypatch):
    def build():
        index = Index(rank=12)
        index.add(topical(1500))
        index.add(topical(30, seed=1, prefix="n"))
        return index

    set_jobs(1)
    plain = build()
    set_jobs(3)
    monkeypatch.setattr(counting, "_CHARACTERS_TO_COMPILE", 0)
    monkeypatch.setattr(sparse_operators, "_ENTRIES_TO_COMPILE", 0)
    monkeypatch.setattr("lsi.indexing.intake._BATCH_DOCUMENTS", 400)
    fast = build()
    assert abs(fast.matrix() - plain.matrix()).max() < 1e-6
    np.testing.assert_allclose(fast.factors.s, plain.factors.s, rtol=1e-4)


@pytest.mark.parametrize("mode", ["lsi", "hybrid"])
def test_a_warm_scan_and_a_batch_rank_exactly_as_a_cold_one(mode, monkeypatch):
    index = Index(rank=40)
    index.add(topical(3000))
    queries = [d["text"][:40] for d in topical(40, seed=2)]
    cold = [index.rank([query], 3000, mode)[0][:10] for query in queries]
    for name in ("_LARGE", "_ROWS_PER_THREAD"):
        monkeypatch.setattr(scan, name, 1000)
    assert [index.rank([query], 10, mode)[0] for query in queries] == cold
    assert index.rank(queries, 10, mode) == cold
    if mode == "lsi":
        assert index._searcher.scorers.cosine._scanners[0]._codes is not None


def test_a_sieve_finds_the_phrases_that_a_scan_does(monkeypatch):
    rng = np.random.default_rng(0)
    words = ["the", "of", "it", "IT", "wi-fi", "wifi", "wi", "fi", *(f"w{n}" for n in range(40))]
    texts = [rng.choice(words, rng.integers(1, 90)).tolist() for _ in range(150)]
    index = Index(rank=5)
    index.add(docs(*map(" ".join, texts)))
    phrases = [text[at : at + size] for text in texts[-60:] for at, size in [(0, 2), (5, 4)]]
    phrases += [text[-3:] for text in texts]
    queries = [f'"{" ".join(phrase)}"' for phrase in phrases if phrase]
    scanned = index.rank(queries, mode="bm25", plain=False)
    for name, value in {"_LARGE": 0, "_WARM": 1, "_BLOCK": 4, "_BLOCKS_AT_ONCE": 64}.items():
        monkeypatch.setattr(sieve, name, value)
    assert index.rank(queries, mode="bm25", plain=False) == scanned
    assert all(scanned)
    assert sieve.has_sieve(index._store.state().segments[0].order)


def test_a_large_matrix_with_a_flat_spectrum_is_solved_closely(monkeypatch):
    monkeypatch.setattr(solving, "_TOLERANCES", {np.inf: solving._LOOSEST})
    rng = np.random.default_rng(0)
    texts = (" ".join(f"w{n}" for n in rng.integers(20_000, size=600)) for _ in range(600))
    index = Index(rank=30)
    index.add(docs(*texts))
    assert index.info().residual <= 0.03


def with_rare_words(count):
    """Nine terms in ten are in just two documents."""
    rng = np.random.default_rng(0)
    rare = rng.permutation(np.arange(2 * count).repeat(2)).reshape(count, -1)
    return [
        document | {"text": " ".join([document["text"], *(f"r{word}" for word in own)])}
        for document, own in zip(topical(count, length=60), rare, strict=True)
    ]


@pytest.fixture
def heavy_rows(monkeypatch):
    """Takes every matrix as large, and gives the number of rows that each solver is given."""
    counts, real = [], light_rows.truncated_svd

    def solve(A, *arguments, **options):
        counts.append(A.shape[0])
        return real(A, *arguments, **options)

    monkeypatch.setattr(solving, "_MEDIUM", 0)
    monkeypatch.setattr(light_rows, "truncated_svd", solve)
    return counts


def assert_accurate(index):
    A, f = index.matrix().astype(float), index.factors
    np.testing.assert_allclose(f.s, np.sort(svds(A, f.rank, random_state=0)[1])[::-1], rtol=0.003)
    assert np.abs(A @ f.v / f.s - f.u).max() < 1e-5
    assert np.linalg.norm(A.T @ f.u / f.s - f.v, axis=0).max() <= index.info().residual + 1e-4
    assert index.info().residual <= 0.015


def test_a_build_and_a_repair_by_heavy_rows_are_accurate(heavy_rows, monkeypatch):
    monkeypatch.setattr(drift, "MAX_RESIDUAL", 0)
    documents = with_rare_words(3000)
    index = Index(rank=12, weighting="counts")
    index.add(documents[:2000])
    assert_accurate(index)
    assert "repair" in index.add(documents[2000:]).steps
    assert_accurate(index)
    assert len(heavy_rows) == 2 and max(heavy_rows) < index.info().terms / 4


def test_rare_words_that_recur_together_are_not_light(heavy_rows):
    """Each is in few documents and weighs little there, but they make a leading direction."""
    foreign = " ".join(f"mot{n}" for n in range(200))
    index = Index(rank=12, weighting="counts")
    index.add(with_rare_words(3000) + docs(*[foreign] * 30, prefix="foreign"))
    assert heavy_rows
    assert_accurate(index)
    assert index.search("mot1", mode="lsi")[0].cosine > 0.99


@pytest.mark.parametrize(
    ("files", "quota"),
    [
        ({}, np.inf),
        ({"cpu.max": "max 100000"}, np.inf),
        ({"cpu.max": "150000 100000\n"}, 1.5),
        ({"pod/cpu.max": "50000 100000", "pod/box/cpu.max": "max 100000"}, 0.5),
        ({"cpu/cpu.cfs_quota_us": "300000\n", "cpu/cpu.cfs_period_us": "100000\n"}, 3),
        ({"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, np.inf),
    ],
)
def test_the_containers_limit_is_read(tmp_path, files, quota):
    for name, text in {**files, "own": "0::/pod/box\n"}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert parallel.cpu_quota(tmp_path, tmp_path / "own") == quota


def test_threads_obey_the_limit_and_the_flag(lsi, monkeypatch):
    monkeypatch.setattr(parallel, "cpu_quota", lambda: 0.5)
    assert parallel.cores() == 1
    assert lsi("index", SAMPLE / "docs.jsonl", "--jobs", 5).code == 0
    assert parallel.cores() == 5
    with pytest.raises(InputError, match="jobs must be"):
        set_jobs(0)


def test_screening_finds_the_worst_residual(monkeypatch):
    A = sparse.random_array((900, 1200), density=0.05, format="csr", rng=0)
    f = add_rows(truncated_svd(A[:700], 100), A[:700], A[700:], residuals=True)
    monkeypatch.setattr(residuals, "_LARGE", 0)
    found = residuals.worst_residual(f, sparse_operators.from_sparse(A))
    assert found == pytest.approx(f.residuals.worst)


def test_the_benchmark_runs(tmp_path):
    (tmp_path / "corpus.jsonl").write_text("\n".join(map(json.dumps, topical(300))))
    script = [sys.executable, ROOT / "scripts/benchmark.py", tmp_path / "corpus.jsonl", "-k", "10"]

    def run(part):
        arguments = [*script, "--work", tmp_path / "work", "--only", part]
        done = subprocess.run(arguments, capture_output=True, text=True, check=True)
        rows = [line.strip("| ").split(" | ") for line in done.stdout.splitlines()]
        return {measure: cells for measure, *cells in rows}, done.stderr

    built, _ = run("build")
    assert float(built["Worst error of σ, after the build"][0].strip("%")) < 0.5
    replaced, notes = run("replace")
    assert float(replaced["Worst error of σ, after replacing"][0].strip("%")) < 1
    assert "Reusing peers.sklearn" in notes
