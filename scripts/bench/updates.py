"""Our updates. Each public function runs in a process of its own, and changes only copies."""

import os
import random
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from statistics import mean, median

import numpy as np
from scipy import sparse

from bench import corpus
from bench.measuring import Done, save_spectrum, seconds
from lsi import Index
from lsi.svd import add_columns, truncated_svd


def base(source: Path, work: Path, k: int, done: Done) -> dict:
    """The index that updates start from, which has not seen the held-out documents."""
    built, _ = corpus.hold_out(source)
    shutil.rmtree(work / "base", ignore_errors=True)
    with Index.create(work / "base", rank=k) as index:
        index.add(built)
    return {"documents": len(built)}


def additions(source: Path, work: Path, k: int, done: Done) -> dict:
    """Three batches, and then a fourth singly: the mean has the updates that those bring."""
    batches = corpus.hold_out(source)[1]
    _warm_up(work / "base", batches[0])
    with _copy_of(work / "base") as index:
        result = {
            "batch": median(seconds(lambda b=batch: index.add(b)) for batch in batches[:3]),
            "single": mean(seconds(lambda d=document: index.add([d])) for document in batches[3]),
        }
        save_spectrum(work / "grown", index.matrix(), index.factors.s)
    return result


def replacements(source: Path, work: Path, k: int, done: Done) -> dict:
    """Each held-out text takes the id of a random document, and no id is taken twice."""
    with Index.open(work / "base") as index:
        ids = index.ids()
    random.Random(0).shuffle(ids)
    batches = [
        [record | {"id": ids.pop()} for record in batch] for batch in corpus.hold_out(source)[1]
    ]
    _warm_up(work / "base", batches[0])
    with _copy_of(work / "base") as index:
        reports = []
        total = seconds(lambda: reports.extend(index.add(batch) for batch in batches))
        save_spectrum(work / "replaced", index.matrix(), index.factors.s)
    repairs = sum("repair" in report.steps for report in reports)
    return {"batch": total / len(batches), "repairs": repairs}


def small_steps(source: Path, work: Path, k: int, done: Done) -> dict:
    """What must not slow down in proportion to the index."""
    opening = median(seconds(lambda: Index.open(work / "index").info()) for _ in range(21))
    new = ({"id": f"new-{n}", "text": r["text"]} for n, r in enumerate(corpus.records(source)))
    with _copy_of(work / "index") as index:
        single = median(seconds(lambda d=d: index.add([d])) for d in islice(new, 101))
    return {"open": opening, "single": single}


def columns(source: Path, work: Path, k: int, done: Done) -> dict:
    A = sparse.load_npz(work / "lsi.npz")
    size = corpus.batch_size(A.shape[1])
    B, E = A[:, :-size], A[:, -size:]
    f = truncated_svd(B, k)
    np.savez(work / "start.npz", u=f.u, s=f.s, v=f.v)
    update = median(seconds(lambda: add_columns(f, B, E, "rr")) for _ in range(5))
    return {"update": update, "s": add_columns(f, B, E, "rr").s.tolist()}


def _warm_up(path: Path, batch: list[dict]) -> None:
    """Importing and compiling are left out, as they are from the refit."""
    with _copy_of(path) as index:
        index.add(batch)


@contextmanager
def _copy_of(path: Path) -> Iterator[Index]:
    copy = path.with_name("copy")
    shutil.rmtree(copy, ignore_errors=True)
    shutil.copytree(path, copy)
    os.sync()  # Or our first commit would wait for the copy to reach the disk.
    with Index.open(copy) as index:
        yield index
    shutil.rmtree(copy)
