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
settings.register_profile("long", settings.get_profile("seeded"), max_examples=5000)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption(
        "--long", action="store_true", help="fifty times the examples, and the tests marked long"
    )


def pytest_configure(config):
    config.addinivalue_line("markers", "long: a further case of a slow test, run by --long")
    if config.getoption("--long"):
        settings.load_profile("long")


def pytest_collection_modifyitems(config, items):
    if not config.getoption("--long"):
        config.hook.pytest_deselected(items=[i for i in items if i.get_closest_marker("long")])
        items[:] = [item for item in items if not item.get_closest_marker("long")]


@pytest.fixture(autouse=True)
def isolated(monkeypatch, tmp_path, tmp_path_factory):
    """No test may use the user's index or cache, or download: this address is not even valid."""
    monkeypatch.delenv("LSI_INDEX", raising=False)
    monkeypatch.setenv("LSI_CORPORA_URL", "offline")
    monkeypatch.setenv("LANGSMITH_TRACING_V2", "false")  # Or LangChain might upload its runs.
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    # One list of fonts for all tests, since making it takes seconds.
    monkeypatch.setenv("MPLCONFIGDIR", str(tmp_path_factory.getbasetemp() / "matplotlib"))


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
