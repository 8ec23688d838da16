"""A real Dask scheduler and its workers, as processes on loopback."""

import json
import subprocess
import sys
import time
from pathlib import Path

import distributed

_LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


class DaskCluster:
    def __init__(self, folder: Path, workers: int = 2) -> None:
        self.folder, self.workers = folder, []
        announcement = folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", announcement)
        try:
            deadline = time.monotonic() + 60
            while not (announcement.exists() and announcement.read_text().rstrip().endswith("}")):
                if time.monotonic() > deadline or self.scheduler.poll() is not None:
                    raise RuntimeError("the Dask scheduler did not start")
                time.sleep(0.05)
            self.address = json.loads(announcement.read_text())["address"]
            self.client = distributed.Client(self.address, set_as_default=False, timeout=3)
            self.add_workers(workers)
        except BaseException:
            self._kill()
            raise

    def add_workers(self, count: int) -> None:
        flags = ("--nthreads", "1", "--no-nanny", "--local-directory", self.folder)
        self.workers += [self._start("worker", self.address, *flags) for _ in range(count)]
        if alive := sum(worker.poll() is None for worker in self.workers):
            self.client.wait_for_workers(alive, timeout=60)

    def __enter__(self) -> "DaskCluster":
        return self

    def __exit__(self, *exception: object) -> None:
        self.client.close()
        self._kill()

    def _start(self, *arguments: object) -> subprocess.Popen:
        command = [sys.executable, "-m", "dask", *map(str, arguments), *_LOOPBACK]
        return subprocess.Popen(command, cwd=self.folder, stderr=subprocess.DEVNULL)

    def _kill(self) -> None:
        for process in (*self.workers, self.scheduler):
            process.kill()
            process.wait()
