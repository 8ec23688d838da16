"""Singular values against ARPACK's. Each function runs in a process of its own."""

import hashlib
from pathlib import Path

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import svds

from bench.measuring import Done, save_spectrum
from lsi import Index


def spectrum(source: Path, work: Path, k: int, done: Done) -> dict:
    with Index.open(work / "index") as index:
        save_spectrum(work / "lsi", index.matrix(), index.factors.s)
    return {}


def error(source: Path, work: Path, k: int, done: Done) -> dict:
    """The saved singular values at ``source``, against ARPACK on their own matrix.

    ARPACK is slow, so its values are kept under a digest of the matrix.
    """
    A, s = sparse.load_npz(source.with_suffix(".npz")), np.load(source.with_suffix(".npy"))
    digest = hashlib.sha256()
    for array in (A.data, A.indices, A.indptr):
        digest.update(array)
    kept = work / f"arpack-{len(s)}-{digest.hexdigest()[:16]}.npy"
    if not kept.exists():
        values = svds(A, len(s), tol=1e-2, random_state=0, return_singular_vectors=False)
        np.save(kept, np.sort(values)[::-1])
    true = np.load(kept)
    return {"error": float(np.abs(s / true - 1).max()), "true": true.tolist()}
