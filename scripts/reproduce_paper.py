#!/usr/bin/env python3
"""Regenerate Tables 2 and 3 and the figures of Kalantzis et al. (2021).

With no MATRIX, this uses A_med.mat and A_cran.mat under $LSI_MATRICES, and CISI if it is under
$LSI_CORPORA or in the cache. Errors and residuals are the worst of the k triplets.
"""

import argparse
import importlib.util
import sys
from pathlib import Path

from paper.experiments import Experiments
from paper.matrices import paper_matrices, read_matrix
from paper.tables import batch_table, table_2, table_3

from lsi.errors import InputError, LsiError, MissingExtraError


def reproduce(files: list[Path], folder: Path, repeats: int) -> None:
    found = dict(map(read_matrix, files) if files else paper_matrices())
    if not found:
        raise InputError("found no matrix: name a file, or set $LSI_MATRICES")
    for name, A in found.items():
        if A.shape[0] < 104 or A.shape[1] < 52:
            raise InputError(f"{name} is {A.shape}: k = 50 needs at least 104 rows and 52 columns")
    matrices = {name: Experiments(A, repeats) for name, A in found.items()}
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "tables.md").open("w", encoding="utf-8") as saved:
        for name, experiments in matrices.items():
            for table in (table_2, table_3, batch_table):
                print(text := table(name, experiments), flush=True)
                print(text, file=saved)
    if not importlib.util.find_spec("matplotlib"):
        raise MissingExtraError("drawing the figures", "plot")
    from paper.figures import draw_all

    draw_all(matrices, folder)
    print(f"The tables and three figures are in {folder}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "files",
        metavar="MATRIX",
        nargs="*",
        type=Path,
        help=".mtx, .mat, .npz or MovieLens ratings",
    )
    parser.add_argument(
        "--out", type=Path, default=Path("build/paper"), help="default: %(default)s"
    )
    parser.add_argument("--repeats", type=int, default=3, help="timings to take the median of")
    arguments = parser.parse_args()
    try:
        reproduce(arguments.files, arguments.out, max(1, arguments.repeats))
    except (LsiError, OSError) as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
