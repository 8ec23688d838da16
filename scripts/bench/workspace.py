"""The working folder: indexes and build times, each made once and only when a part needs it."""

import json
import shutil
import sys
from collections.abc import Callable
from pathlib import Path

from bench.measuring import LSI, command, contender


class Workspace:
    """A step NAME leaves its result in NAME.json. Deleting that file makes it run again."""

    def __init__(self, source: Path, work: Path, k: int) -> None:
        self.source, self.work, self.k = source, work, k
        self._results: dict[str, dict | None] = {}
        self._claim()

    def run(self, name: str) -> dict | None:
        return contender(name, self.source, self.work, self.k)

    def once(self, name: str, step: Callable[[], dict | None] | None = None) -> dict | None:
        """The result of a step, by default the contender ``name``, from this run or an earlier."""
        if name not in self._results:
            if (file := self.work / f"{name}.json").exists():
                print(f"Reusing {name}: delete {file} to run it again", file=sys.stderr)
                self._results[name] = json.loads(file.read_text())
            else:
                self.keep(name, step() if step else self.run(name))
        return self._results[name]

    def keep(self, name: str, result: dict | None) -> None:
        self._results[name] = result
        if result is not None:
            (self.work / f"{name}.json").write_text(json.dumps(result))

    def build(self) -> dict:
        """Time `lsi index` into a new folder."""
        (self.work / "index.json").unlink(missing_ok=True)
        shutil.rmtree(self.work / "index", ignore_errors=True)
        return command(*LSI, "index", self.source, "-i", self.work / "index", "-k", self.k)

    def need_index(self) -> None:
        self.once("index", self.build)

    def error(self, name: str) -> dict:
        """Of the singular values that a step saved under ``name``."""
        return contender("accuracy.error", self.work / name, self.work, self.k)

    def _claim(self) -> None:
        """Steps overwrite what is here, and their results hold for one corpus and rank."""
        self.work.mkdir(parents=True, exist_ok=True)
        file = self.work / "benchmark.json"
        purpose = json.dumps({"corpus": str(self.source), "k": self.k})
        if not any(self.work.iterdir()):
            file.write_text(purpose)
        if not file.exists() or file.read_text() != purpose:
            sys.exit(
                f"error: {self.work} is not from a run with this corpus and rank: "
                "give --work a new or empty folder"
            )
