"""The writes that lose power. As a program, it makes each in its own folder under the one given."""

import os
import shutil
import sys
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

from lsi import Index
from tests.support import docs, sample


def nothing(folder):
    pass


def empty(folder):
    Index.create(folder, rank=6).close()


def filled(folder):
    with Index.create(folder, rank=6) as index:
        index.add(sample())


def format_1(folder):
    shutil.copytree(Path(__file__).parent / "formats/v1/index", folder)


def repair(index):
    assert "repair" in index.add(sample("more")).steps


def stage_early(index):
    with patch("lsi.storage.draft._HELD_TEXT", 0):  # As if the write were large.
        index.add(sample("more"))


class Case(NamedTuple):
    """With no ``write``, the index is created."""

    prepare: Callable
    write: Callable | None = None
    folder: str = "index"


CASES = {
    "create": Case(nothing),
    "create-with-parents": Case(nothing, folder="new/parents/index"),
    "first-add": Case(empty, lambda index: index.add(sample())),
    "add": Case(filled, lambda index: index.add(docs("the lens of a camera"))),
    "replace": Case(filled, lambda index: index.add([{"id": "eye-1", "text": "a new lens"}])),
    "remove": Case(filled, lambda index: index.remove(["eye-1", "eye-2"])),
    "repair": Case(filled, repair),
    "stage-early": Case(filled, stage_early),
    "migrate": Case(format_1, lambda index: index.remove([])),
}


def main(root):
    still_open = []
    for name, case in CASES.items():
        folder = root / name / case.folder
        if case.write:
            index = Index.open(folder)
            case.write(index)
        else:
            index = Index.create(folder, rank=6)
        still_open.append(index)
    # Nothing is closed, so a folder's last call is the last before its write returned.
    os._exit(0)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
