"""The paper's tables, and the script that regenerates them."""

import subprocess
import sys

import numpy as np
import pytest
from paper.experiments import Experiments
from paper.matrices import cisi_counts, read_matrix
from paper.published import TABLE_2, TABLE_3_RESOLVENT, TABLE_3_ZHA_SIMON
from scipy import io, sparse

from lsi import InputError
from tests.support import ROOT, long


@pytest.fixture(scope="module", params=["MED", *long("CRAN")])
def name(request):
    return request.param


@pytest.fixture(scope="module")
def error(name, paper_matrix):
    experiments = Experiments(paper_matrix(f"A_{name.lower()}"), repeats=1)
    return lambda *arguments, **options: experiments.run(*arguments, **options).errors[-1].max()


def test_table_2(name, error):
    for r in (10, 20, 30, 40, 50):
        assert error(50, 1, "rr-resolvent", r=r) <= 3.5 * TABLE_2[name][r][0]
    assert error(50, 1, "rr-refined") <= TABLE_2[name][50][0] / 10


@pytest.mark.parametrize("k", [10, *long(30)])
def test_table_3(name, error, k):
    zha_simon, best = error(k, 12, "zha-simon"), TABLE_3_RESOLVENT[name][k][0]
    if name == "MED":
        assert zha_simon == pytest.approx(TABLE_3_ZHA_SIMON[name][k][0], abs=0.003)
    assert error(k, 12, "rr") == pytest.approx(zha_simon, abs=1e-6)
    assert error(k, 12, "rr-resolvent", r=50) <= 3.5 * best
    assert error(k, 12, "rr-refined") <= best / 10


def test_cisi_is_counted_for_the_tables(shared):
    shared("LSI_CORPORA", "cisi.tar.gz")
    A = cisi_counts()
    assert A.shape[1] == 1460
    assert np.diff(A.indptr).min() == 2
    assert Experiments(A, repeats=1).run(50, 1, "rr").errors[-1].max() == pytest.approx(0.041, 0.05)


RATINGS = sparse.csr_array([[0, 3.5], [5, 0], [0, 1]])


@pytest.mark.parametrize(
    ("file", "save"),
    [
        ("a.mtx", lambda path: io.mmwrite(path, RATINGS)),
        ("a.mat", lambda path: io.savemat(path, {"k": 3, "A": RATINGS})),
        ("a.npz", lambda path: sparse.save_npz(path, RATINGS)),
        ("dense.npz", lambda path: np.savez(path, RATINGS.toarray())),
        ("ratings.dat", lambda path: path.write_text("1::2::3.5::9\n2::1::5::9\n3::2::1::9\n")),
        ("u.data", lambda path: path.write_text("1\t2\t3.5\t9\n2\t1\t5\t9\n3\t2\t1\t9\n")),
        ("r.csv", lambda path: path.write_text("userId,movieId,rating\n1,2,3.5\n2,1,5\n3,2,1\n")),
    ],
)
def test_matrix_files(tmp_path, file, save):
    save(tmp_path / file)
    assert np.array_equal(read_matrix(tmp_path / file)[1].toarray(), RATINGS.toarray())
    (tmp_path / file).write_text("nonsense " * 30)
    with pytest.raises(InputError, match="cannot read"):
        read_matrix(tmp_path / file)


@pytest.mark.long
def test_the_script_writes_tables_and_figures(tmp_path):
    sparse.save_npz(tmp_path / "mine.npz", sparse.random_array((110, 56), density=0.3, rng=0))
    script = [sys.executable, ROOT / "scripts/reproduce_paper.py", "mine.npz", "--repeats", "1"]
    subprocess.run([*script, "--out", "."], cwd=tmp_path, check=True, capture_output=True)
    assert "mine, Table 3" in (tmp_path / "tables.md").read_text()
    assert len(list(tmp_path.glob("*.png"))) == 3
