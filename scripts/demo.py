"""Index part of the standard library's docstrings, add the rest by RR-SVD, and search them."""

import ast
import json
import shlex
import subprocess
import sys
import sysconfig
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path

from lsi.evaluation.fetching import find_local

LEFT_OUT = {"site-packages", "dist-packages", "test", "tests", "idlelib", "lib2to3", "turtledemo"}
DEFINITIONS = (ast.ClassDef, ast.FunctionDef, ast.AsyncFunctionDef)


def docstrings(node: ast.AST, name: str) -> Iterator[tuple[str, str]]:
    text = ast.get_docstring(node) or ""
    if len(text.split()) >= 12:
        yield name, text
    for child in node.body:
        if isinstance(child, DEFINITIONS) and not child.name.startswith("_"):
            yield from docstrings(child, f"{name}.{child.name}")


def standard_library() -> dict[str, str]:
    root, found = Path(sysconfig.get_path("stdlib")), {}
    for path in sorted(root.rglob("*.py")):
        parts = path.relative_to(root).with_suffix("").parts
        if LEFT_OUT.isdisjoint(parts):
            with warnings.catch_warnings(action="ignore"):
                tree = ast.parse(path.read_bytes())
            found.update(docstrings(tree, ".".join(parts).removesuffix(".__init__")))
    return found


def lsi(folder: str, *arguments: str) -> None:
    print(f"\n$ lsi {shlex.join(arguments)}", flush=True)
    subprocess.run([sys.executable, "-m", "lsi", *arguments], cwd=folder, check=True)


def main() -> None:
    lines = [json.dumps({"id": name, "text": text}) for name, text in standard_library().items()]
    cut = len(lines) * 4 // 5
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "first.jsonl").write_text("\n".join(lines[:cut]))
        Path(folder, "rest.jsonl").write_text("\n".join(lines[cut:]))
        index = ("-i", "demo.lsi")
        print(f"Python's standard library has {len(lines):,} docstrings. First, four fifths:")
        lsi(folder, "index", "first.jsonl", *index)
        lsi(folder, "query", "run a function in another thread", "-n", "3", *index)
        print("The rest brings new words and new documents. The SVD is updated, not recomputed:")
        lsi(folder, "index", "rest.jsonl", *index)
        lsi(folder, "query", "extract files from a compressed archive", "-n", "3", *index)
        lsi(folder, "query", "parse xml elements", "--mode", "lsi", "-n", "3", *index)
        if find_local("med") and find_local("cisi"):
            lsi(str(Path.cwd()), "eval", "med", "cisi")
        else:
            print("To measure the ranking on MED and CISI, which are downloaded once, run:")
            print("\n    .venv/bin/lsi eval med cisi")


if __name__ == "__main__":
    main()
