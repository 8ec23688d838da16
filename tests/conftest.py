import json
import os
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from lsi.cli import main

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def isolated(monkeypatch, tmp_path):
    """No test may use the user's index or cache, or download: this address is not even valid."""
    monkeypatch.delenv("LSI_INDEX", raising=False)
    monkeypatch.setenv("LSI_CORPORA_URL", "offline")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))


@dataclass
class Outcome:
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)

    @property
    def ids(self):
        return [hit["id"] for hit in self.json["hits"]]

    @property
    def error(self):
        """The message of a failure, which must be one line."""
        assert self.code == 1
        assert self.out == ""
        [line] = self.err.splitlines()
        return line


@pytest.fixture
def lsi(monkeypatch, tmp_path, capsys):
    """Run the command in this process, from a scratch folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["lsi", *map(str, arguments)])
        with pytest.raises(SystemExit) as exit:
            main()
        return Outcome(exit.value.code, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def shared():
    """The path of public data under an environment variable, or a skip."""

    def shared(variable, name):
        path = Path(os.environ.get(variable, "")) / name
        if variable not in os.environ or not path.exists():
            pytest.skip(f"${variable} does not name a folder that holds {name}")
        return path

    return shared
