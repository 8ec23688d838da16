"""The matrices to experiment on."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy import io, sparse

from lsi import InputError
from lsi.evaluation.collections import load
from lsi.evaluation.fetching import find_local
from lsi.sources.encoding.decoding import open_text
from lsi.text.counting import WordCounter
from lsi.text.stop_words import ENGLISH
from lsi.text.words import Analyzer

PAPER_SHAPES = {(5735, 1033): "MED", (4563, 1398): "CRAN", (6040, 3952): "ML1M"}


def paper_matrices() -> Iterator[tuple[str, sparse.csr_array]]:
    """Those of the paper's matrices that are on this machine."""
    folder = os.environ.get("LSI_MATRICES")
    for name in ("A_med.mat", "A_cran.mat"):
        if folder and Path(folder, name).exists():
            yield read_matrix(Path(folder, name))
    if find_local("cisi"):
        yield "CISI", cisi_counts()


def cisi_counts() -> sparse.csr_array:
    """Near the paper's: unstemmed words of two or more documents, in alphabetical order."""
    counter = WordCounter(Analyzer("en", ENGLISH))
    texts = [f"{document.title} {document.text}" for document in load("cisi").documents]
    counts = counter.count(texts).counts.T.tocsr()
    words = np.array(counter.words())
    kept = np.flatnonzero((np.diff(counts.indptr) >= 2) & np.char.isalpha(words))
    return counts[kept[np.argsort(words[kept])]].astype(float)


def read_matrix(path: Path) -> tuple[str, sparse.csr_array]:
    """A matrix and its name, which is the paper's if its shape is."""
    readers = {".mtx": io.mmread, ".mat": _read_mat, ".npz": _read_npz}
    suffix = Path(path.name.lower().removesuffix(".gz")).suffix
    try:
        path.stat()
        matrix = sparse.csr_array(readers.get(suffix, _read_ratings)(path))
    except (OSError, ValueError, NotImplementedError, io.matlab.MatReadError) as error:
        raise InputError(
            f"cannot read {path} ({error}): give a .mtx, .npz or .mat (up to -v7) matrix, "
            "or MovieLens ratings"
        ) from error
    return PAPER_SHAPES.get(matrix.shape, path.stem), matrix.astype(np.result_type(matrix, float))


def _read_mat(path: Path) -> object:
    contents = io.loadmat(path, simplify_cells=True)
    # The SuiteSparse collection wraps its matrix in a structure.
    return _largest([*contents.values(), contents.get("Problem", {}).get("A")])


def _read_npz(path: Path) -> object:
    with np.load(path) as archive:
        return sparse.load_npz(path) if "format" in archive else _largest(list(archive.values()))


def _largest(values: list[object]) -> object:
    matrices = [v for v in values if getattr(v, "ndim", 0) == 2 and v.dtype.kind in "biufc"]
    if not matrices:
        raise ValueError("it holds no matrix")
    return max(matrices, key=lambda matrix: matrix.shape[0] * matrix.shape[1])


def _read_ratings(path: Path) -> sparse.coo_array:
    """Users by items, from ratings.dat, u.data or ratings.csv. Of two ratings, the last counts."""
    ratings = {}
    with open_text(path) as file:
        for number, line in enumerate(file.lines, 1):
            cells = [
                cell.strip(' "\n')
                for cell in re.split("::|[\t;]" if ";" in line else "::|[\t,]", line)
            ]
            if not any(cells) or (not ratings and not cells[0].isdigit()):
                _check_header(cells)
                continue
            try:
                ratings[int(cells[0]), int(cells[1])] = float(cells[2].replace(",", "."))
            except (ValueError, IndexError):
                raise ValueError(f"line {number} is not user, item, rating") from None
    if not ratings:
        raise ValueError("it holds no ratings")
    positions = np.array(list(ratings)).T
    return sparse.coo_array((list(ratings.values()), positions - min(1, positions.min())))


def _check_header(cells: list[str]) -> None:
    names = [cell.lower() for cell in cells if cell]
    if len(names) >= 3 and not (names[0].startswith("user") and names[2].startswith("rating")):
        raise ValueError("its columns must be user, item, rating, in that order")
