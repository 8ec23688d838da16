"""The examples in the README and in docs/ run, and print what they show."""

import re
import shlex
import shutil
import subprocess
from pathlib import Path

import make_reference
import pytest

from tests.support import ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLE = re.compile(r"^```(console|python)\n(.*?)^```", re.MULTILINE | re.DOTALL)
PUBLIC = {"med": "med.tar.gz", "cisi": "cisi.tar.gz", "cran": "cran.tar.gz"}
PUBLIC |= {"npl": "npl", "scifact": "scifact"}


def comparable(text):
    """Times and scores vary a little between machines, and wrapping between terminals."""
    return re.sub(r"\d+\.\d+(e-?\d+)?|\de-\d+", "#", " ".join(text.split()))


@pytest.mark.parametrize(
    "page", [p for p in PAGES if EXAMPLE.search(p.read_text())], ids=lambda page: page.name
)
def test_examples(page, lsi, shared, monkeypatch):
    for manual in re.findall(r"^\$ .*(/usr/share/doc/\S+)", page.read_text(), re.MULTILINE):
        if not Path(manual).is_dir():
            pytest.skip(f"{manual} is not installed")
    shutil.copytree(ROOT / "corpora", "corpora")
    namespace = {}
    for language, code in EXAMPLE.findall(page.read_text()):
        if language == "python":
            exec(code, namespace)
            continue
        for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", code, re.MULTILINE):
            program, *arguments = shlex.split(command, comments=True)
            if program == "cd":
                monkeypatch.chdir(*arguments)
                continue
            if program != "lsi":
                subprocess.run(command, shell=True, check=True)
                continue
            for name in PUBLIC.keys() & set(arguments):
                shared("LSI_CORPORA", PUBLIC[name])
            outcome = lsi(*arguments)
            assert outcome.code == 0, (command, outcome.err)
            for part in comparable(shown).split("[...]"):
                assert part.strip() in comparable(outcome.err + outcome.out), command


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    broken = []
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(f"{path}#{anchor}")
    assert broken == []


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_the_reference_is_that_of_the_code():
    stale = [path.name for path, text in make_reference.pages().items() if path.read_text() != text]
    assert stale == [], "run scripts/make_reference.py"
