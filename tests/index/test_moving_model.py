"""However a project's files are shuffled, its index ends up as a fresh one would be."""

import random
import shutil
from pathlib import Path

import pytest

from lsi import Index
from tests.support import topical

NAMES = ("a.md", "b.md", "c.txt", "README.md", "d:1.csv", "é f.csv")
FOLDERS = (".", "x", "x/y", "z")
TEXTS = [each["text"] for each in topical(5)]  # Few, so that copies are common.


def content(name, rng):
    text = rng.choice(TEXTS)
    return f"place,remark\nElm Road,{text}\nOak Lane,lamp" if name.endswith(".csv") else text


def shuffle(root, rng):
    files = sorted(path for path in root.rglob("*.*") if ".lsi" not in path.parts)
    target = root / rng.choice(FOLDERS) / rng.choice(NAMES)
    target.parent.mkdir(parents=True, exist_ok=True)
    action = rng.choice(["write", "write", "rename", "rename", "rename", "delete", "folder"])
    if action == "rename" and files:
        rng.choice(files).replace(target)
    elif action == "delete" and files:
        rng.choice(files).unlink()
    elif action == "folder" and (root / "x").exists():
        shutil.rmtree(root / "z", ignore_errors=True)
        (root / "x").rename(root / "z")
    else:
        target.write_text(content(target.name, rng))


def described(index, root):
    """A README at the top keeps the name that the project had when it was read."""
    top = str(root / "README.md")
    return {d.id: (d.title, d.id == top or d.names, d.text) for d in index.documents()}


@pytest.mark.parametrize(
    "seed", [0, 1, 2, *(pytest.param(seed, marks=pytest.mark.long) for seed in range(3, 60))]
)
def test_any_moves_give_the_documents_of_a_fresh_index(tmp_path, seed):
    rng = random.Random(seed)
    root = Path(tmp_path, "project").resolve()
    Index.create(root / ".lsi", rank=4).close()
    for turn in range(12):
        (root / "keep").write_text("A file that stays.")
        for _ in range(rng.randrange(1, 5)):
            shuffle(root, rng)
        if rng.random() < 0.3:
            root = rng.choice([shutil.copytree, shutil.move])(root, root.with_name(f"p{turn}"))
        fresh = Index(rank=4)
        skipped = {Path(each.path) for each in fresh.add_files(root).skipped}
        for path in skipped:  # What an unreadable file once held would stay.
            path.unlink()
        fresh.add_files(root, prune=True)
        with Index.open(root / ".lsi") as index:
            index.add_files(root, prune=True)
            assert index.check() == []
            assert described(index, root) == described(fresh, root)
            assert index.add_files().unchanged == len(fresh)
