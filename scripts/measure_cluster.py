#!/usr/bin/env python3
"""Build and update on a loopback Dask cluster of two workers, beside one machine.

The last FILE is the update, and the others are the first build. Traffic is read from the loopback
interface's counters, so nothing else should be using it. Linux only.
"""

import argparse
import sys
import tempfile
from pathlib import Path

import numpy as np
from bench.daskcluster import DaskCluster
from bench.measuring import command

from lsi import Index
from lsi.svd.distributed import from_blocks

LSI = (sys.executable, "-m", "lsi")


def loopback_megabytes() -> float:
    return int(Path("/sys/class/net/lo/statistics/tx_bytes").read_text()) / 1e6


def peak_megabytes(pid: int) -> float:
    status = Path(f"/proc/{pid}/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) / 1024


def vocabulary(index: Index) -> set[str]:
    return set(index._store.catalog.words_by_use())


def step_megabytes(cluster: DaskCluster, index: Index) -> float:
    """The traffic of one Lanczos step, which multiplies by a block of 32 vectors."""
    A = index.matrix()
    halves = (A[:, : A.shape[1] // 2], A[:, A.shape[1] // 2 :])
    operator = from_blocks(cluster.client.scatter(halves), axis=1)
    product = operator.gram if A.shape[0] <= A.shape[1] else operator.cogram
    block = np.random.default_rng(0).random((min(A.shape), 32), np.float32)
    product(block)
    before = loopback_megabytes()
    for _ in range(10):
        product(block)
    return (loopback_megabytes() - before) / 10


def measure(files: list[Path], work: Path) -> None:
    with DaskCluster(work) as cluster:
        for stage, sources in {"First build": files[:-1], "Update": files[-1:]}.items():
            alone = command(*LSI, "index", *sources, "-i", work / "alone")
            before = loopback_megabytes()
            shared = command(
                *LSI, "index", *sources, "-i", work / "shared", "--cluster", cluster.address
            )
            traffic = loopback_megabytes() - before
            one, many = Index.open(work / "alone"), Index.open(work / "shared")
            workers = max(peak_megabytes(worker.pid) for worker in cluster.workers)
            print(
                f"{stage}: {len(many):,} documents, {many.info().terms:,} terms, "
                f"{many.matrix().nnz:,} entries\n"
                f"  the same vocabulary: {vocabulary(one) == vocabulary(many)}; singular values "
                f"within {np.abs(many.factors.s / one.factors.s - 1).max():.4%}\n"
                f"  seconds: {shared['seconds']:.1f}, and {alone['seconds']:.1f} on one machine\n"
                f"  peak MB: client {shared['megabytes']:.0f}, largest worker {workers:.0f}, "
                f"scheduler {peak_megabytes(cluster.scheduler.pid):.0f}, "
                f"one machine {alone['megabytes']:.0f}\n"
                f"  MB moved: {traffic:,.0f} in all",
                flush=True,
            )
            if stage == "First build":
                with DaskCluster(Path(tempfile.mkdtemp(dir=work))) as other:
                    print(f"  MB moved in one Lanczos step: {step_megabytes(other, many):.1f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", metavar="FILE", nargs="+", type=Path)
    files = parser.parse_args().files
    if len(files) < 2:
        parser.error("give at least two files: one to build from, and one to add")
    with tempfile.TemporaryDirectory() as work:
        measure(files, Path(work))


if __name__ == "__main__":
    main()
