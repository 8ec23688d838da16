import ast
import os
import subprocess
import sys
import tomllib
import zipfile
from importlib.metadata import packages_distributions

from lowest_versions import lowest_versions
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.support import ROOT, SAMPLE

PYPROJECT = ROOT / "pyproject.toml"


def declared_for_users():
    project = tomllib.loads(PYPROJECT.read_text(encoding="utf-8"))["project"]
    lines = project["dependencies"]
    for extra, more in project["optional-dependencies"].items():
        if extra not in ("bench", "dev", "dev-base"):
            lines += more
    return {canonicalize_name(Requirement(line).name) for line in lines}


def imported_modules():
    for file in (ROOT / "lsi").rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                yield node.module


def test_what_is_imported_is_what_is_declared():
    modules = {name.partition(".")[0] for name in imported_modules()}
    modules -= {*sys.stdlib_module_names, "lsi", "_typeshed"}
    modules -= {"distributed"}  # It is declared as an extra of Dask.
    owners = packages_distributions()
    imported = {canonicalize_name(owner) for module in modules for owner in owners[module]}
    assert imported == declared_for_users()


def test_every_package_for_users_has_a_lower_bound():
    bounded = {canonicalize_name(Requirement(pin).name) for pin in lowest_versions(PYPROJECT)}
    assert declared_for_users() <= bounded


def test_the_wheel_works_outside_the_checkout(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path / "site")

    def python(*arguments):
        environment = {**os.environ, "PYTHONPATH": str(tmp_path / "site")}
        command = [sys.executable, *arguments]
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True)

    assert python("-c", "import lsi; print(lsi.__file__)").startswith(str(tmp_path))
    python("-m", "lsi", "index", SAMPLE / "docs.jsonl")
    assert "Cataract" in python("-m", "lsi", "query", "cloudy lens")


def test_a_query_loads_no_heavy_library(lsi):
    lsi("index", SAMPLE / "docs.jsonl")
    command = [sys.executable, "-X", "importtime", "-m", "lsi", "query", "lens"]
    trace = subprocess.run(command, check=True, capture_output=True, text=True).stderr
    loaded = {line.split("|")[-1].strip().split(".")[0] for line in trace.splitlines()}
    assert "numpy" in loaded
    assert not loaded & {"scipy", "sklearn", "nltk", "whoosh", "rich", "filelock", "numba", "dask"}
    assert not loaded & {"mcp", "pydantic", "langchain_core", "pyterrier", "pandas"}
