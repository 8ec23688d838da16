import os
import shutil
from contextlib import ExitStack
from datetime import datetime

import pytest

from lsi import Index
from tests.server.support import serving
from tests.support import sample

# Chromium calls home unless it is told not to.
OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


@pytest.fixture(scope="session")
def folder(tmp_path_factory):
    """An index of the sample, which no test changes."""
    folder = tmp_path_factory.mktemp("served") / "index"
    with Index.create(folder) as index:
        index.add(sample())
    return folder


@pytest.fixture(scope="module")
def client(folder):
    with Index.open(folder) as index, serving(index) as client:
        yield client


@pytest.fixture(scope="module")
def notes(tmp_path_factory):
    """A folder with subfolders, and files of several types and ages."""
    notes = tmp_path_factory.mktemp("project").resolve() / "notes"
    filler = "😀 Nothing of note here.\n\n" * 600
    files = {
        "house/log.md": f"# Log\n\n## Roof\n\n{filler}## Boiler\n\nThe 😀 valve leaks.\n\n"
        f"## Garden\n\n{filler}## Shed\n\nThe end.",
        "house/bills/gas.txt": "A new valve for the boiler.",
        "household/bread.txt": "Wild yeast makes the dough rise.",
        "mail.eml": "From: a@example.org\nDate: 3 Feb 2019 10:00 +0000\nSubject: Hi\n\nThe valve?",
    }
    for month, (name, text) in enumerate(files.items(), 1):
        (notes / name).parent.mkdir(parents=True, exist_ok=True)
        (notes / name).write_text(text, encoding="utf-8")
        os.utime(notes / name, (0, datetime(2024, month, 15).timestamp()))
    return notes


@pytest.fixture(scope="module")
def notes_client(notes):
    index = Index()
    index.add_files(notes)
    with serving(index) as client:
        yield client


@pytest.fixture
def serve():
    """Serve these documents from memory until the test ends."""
    with ExitStack() as servers:

        def serve(documents, token=None):
            index = Index()
            index.add(documents)
            return servers.enter_context(serving(index, token))

        yield serve


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium")):
        pytest.skip("there is no chromium on the PATH")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=OFFLINE)


@pytest.fixture
def page(browser):
    """A page that fails its test if a script throws or the security policy is breached."""
    page, faults = browser.new_page(), []
    page.set_default_timeout(10_000)
    page.on("pageerror", lambda error: faults.append(error.message))
    page.on("console", lambda line: "Security Policy" in line.text and faults.append(line.text))
    yield page
    page.close()
    assert faults == []
