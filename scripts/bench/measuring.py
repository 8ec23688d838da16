"""Time and peak memory of whole processes."""

import json
import os
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from importlib import import_module
from pathlib import Path

from bench.memory import TreeMemory

Done = Callable[[], None]

LSI = (sys.executable, "-m", "lsi")

_OPTIONAL = ("bm25s", "faiss", "gensim", "IncSVD", "tantivy", "whoosh")
_MEGABYTE = 1 << (20 if sys.platform == "darwin" else 10)  # In the units of ru_maxrss.


def seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def command(*arguments: object) -> dict:
    """Run a program to its end."""
    started = time.perf_counter()
    process = subprocess.Popen(
        list(map(str, arguments)), stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
    )
    with TreeMemory(process.pid) as memory:
        errors = process.stderr.read()
        _, status, usage = os.wait4(process.pid, 0)
        elapsed = time.perf_counter() - started
    process.returncode = status
    if status:
        sys.exit(f"error: {arguments} failed: {errors.decode()}")
    return {"seconds": elapsed, "megabytes": max(memory.peak(), usage.ru_maxrss / _MEGABYTE)}


def contender(name: str, source: Path, work: Path, k: int) -> dict | None:
    """Run ``module.function`` in a new process. None if a peer's library is not installed."""
    launched = time.time()
    line = [sys.executable, "-m", __name__, name, source, work, k, launched]
    paths = [str(Path(__file__).parent.parent), os.environ.get("PYTHONPATH")]
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, paths))}
    process = subprocess.Popen(list(map(str, line)), env=environment, stdout=subprocess.PIPE)
    with TreeMemory(process.pid) as memory:
        out, _ = process.communicate()
    if process.returncode:
        sys.exit(f"error: {name} failed, for the reason above")
    result = json.loads(out.splitlines()[-1])
    if result and "megabytes" in result:
        sampled = memory.peak(until=launched + result["seconds"])
        result["megabytes"] = max(sampled, result["megabytes"])
    return result


def save_spectrum(stem: Path, matrix: object, values: object) -> None:
    import numpy as np
    from scipy import sparse

    sparse.save_npz(stem.with_suffix(".npz"), matrix, compressed=False)
    np.save(stem.with_suffix(".npy"), values)


def _run_here(name: str, source: str, work: str, k: str, launched: str) -> dict | None:
    built = {}

    def done() -> None:
        built["seconds"] = time.time() - float(launched)
        built["megabytes"] = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / _MEGABYTE

    module, function = name.split(".")
    run = getattr(import_module(f"bench.{module}"), function)
    try:
        return run(Path(source), Path(work), int(k), done) | built
    except ModuleNotFoundError as error:
        if error.name not in _OPTIONAL:
            raise
        print(f"{function} is left out: {error}", file=sys.stderr)
        return None


if __name__ == "__main__":
    print(json.dumps(_run_here(*sys.argv[1:])))
