"""`lsi index` on a copy of a folder, with no change and after a one-line edit."""

import random
import shutil
import sys
from pathlib import Path
from statistics import median

from bench.measuring import LSI, Done, command
from lsi import Index

EDITS = 7
_TEXT, _HTML = (".txt", ".md", ".rst"), (".html", ".htm")


def build(source: Path, work: Path, k: int, done: Done) -> dict:
    for name in ("folder", "folder.lsi"):
        shutil.rmtree(work / name, ignore_errors=True)
    shutil.copytree(source, work / "folder", ignore_dangling_symlinks=True)
    return command(*LSI, "index", work / "folder", "-i", work / "folder.lsi", "-k", k)


def edits(source: Path, work: Path, k: int, done: Done) -> dict:
    """The two runs in turns, with another random file edited each time."""
    folder, path = work / "folder", work / "folder.lsi"

    def index() -> float:
        return command(*LSI, "index", folder, "-i", path)["seconds"]

    def texts(file: Path) -> list[str]:
        with Index.open(path) as opened:
            return [opened.get(id_).text for id_ in opened.ids_from(file)]

    files = [file for file in sorted(folder.rglob("*")) if file.suffix in _TEXT + _HTML]
    random.Random(0).shuffle(files)
    unchanged, edited = [], []
    for file in files:
        if not (before := texts(file)):
            continue
        idle = index()
        _insert_line(file)
        busy = index()
        # A line outside a page's main content is not indexed, and would flatter us.
        if texts(file) != before:
            unchanged.append(idle)
            edited.append(busy)
        if len(edited) == EDITS:
            break
    if not edited:
        sys.exit(f"error: {source} has no text or HTML file to edit: give a folder that has")
    return {"unchanged": median(unchanged), "edited": median(edited)}


def _insert_line(file: Path) -> None:
    line = b"This sentence was added to measure the cost of a small edit."
    lines = file.read_bytes().splitlines(keepends=True)
    lines.insert(len(lines) // 2, b"<p>%s</p>\n" % line if file.suffix in _HTML else line + b"\n")
    file.write_bytes(b"".join(lines))
