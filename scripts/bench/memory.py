"""The memory of a process and all its descendants at one moment."""

import contextlib
import math
import threading
import time
from typing import Self

import psutil

_INTERVAL = 0.1
_SAMPLES_PER_SEARCH = 5  # Finding descendants reads the whole process table.


class TreeMemory:
    """Samples the sum of resident sizes, from outside the processes, while the block runs.

    Shared pages count once for each process, so the sum errs against whoever has workers. PSS
    would not, but reading it walks the page tables and stalls the process that is being timed.
    A sample can miss a short peak, so callers also take the kernel's record for one process.
    """

    def __init__(self, pid: int) -> None:
        self._root = psutil.Process(pid)
        self._samples: list[tuple[float, int]] = []
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._sample)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._stop.set()
        self._thread.join()

    def peak(self, until: float = math.inf) -> float:
        """In megabytes, up to a moment given by ``time.time``."""
        return max((size for moment, size in self._samples if moment <= until), default=0) / 2**20

    def _sample(self) -> None:
        tree = [self._root]
        while not self._stop.wait(_INTERVAL):
            self._samples.append((time.time(), sum(map(_resident, tree))))
            if len(self._samples) % _SAMPLES_PER_SEARCH == 0:
                with contextlib.suppress(psutil.NoSuchProcess):
                    tree = [self._root, *self._root.children(recursive=True)]


def _resident(process: psutil.Process) -> int:
    try:
        return process.memory_info().rss
    except psutil.NoSuchProcess:
        return 0
