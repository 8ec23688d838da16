import os
import subprocess
import sys
import zipfile

from tests.support import ROOT, SAMPLE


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
