import asyncio
import inspect

import pytest

from lsi import Index
from tests.support import sample


@pytest.hookimpl(tryfirst=True)
def pytest_pyfunc_call(pyfuncitem):
    """Run ``async def`` tests, which is all that is wanted of pytest-asyncio here."""
    test = pyfuncitem.obj
    if not inspect.iscoroutinefunction(test):
        return None
    arguments = {name: pyfuncitem.funcargs[name] for name in inspect.signature(test).parameters}
    asyncio.run(test(**arguments))
    return True


@pytest.fixture(scope="module")
def sample_index():
    index = Index(rank=8)
    index.add(sample())
    return index


@pytest.fixture
def project(tmp_path):
    """A folder with its index in .lsi: the sample, a log with sections, and a copy of the log."""
    folder = tmp_path.resolve() / "project"
    log = (
        "# Log\n\nKept by the caretaker.\n\n"
        "## Boiler\n\nThe boiler knocks at night.\nIts valve was replaced.\n\n"
        "## Roof\n\nA slate fell, and the gutter needs a new valve.\n"
    )
    for name in ("house", "old"):
        (folder / name).mkdir(parents=True)
        (folder / name / "log.md").write_text(log)
    with Index.create(folder / ".lsi", rank=8) as index:
        index.add(sample())
        index.add_files([folder / "house", folder / "old"])
    return folder
