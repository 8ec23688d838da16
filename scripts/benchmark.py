#!/usr/bin/env python3
"""Run lsi and its peers side by side on a JSON Lines corpus, and print a Markdown table.

Every contender has the same cores. Peers come with the `bench` extra; one that is missing is left
out. Peak memory is that of a contender's whole process tree.
"""

import argparse
import compileall
import os
import sys
import tempfile
import time
from pathlib import Path

from bench import corpus, table
from bench.parts import Parts
from bench.workspace import Workspace

import lsi

PARTS = {
    "first": "a build with an empty Numba cache, against scikit-learn",
    "build": "a later build: time and memory against scikit-learn, and the error",
    "add": "adding a batch, against a refit",
    "replace": "replacing ten batches, against a refit, and the error",
    "single": "adding one document, against gensim",
    "edit": "`lsi index` after a one-line edit, against no change; needs --folder",
    "scan": "`lsi` mode and search_many, against a float32 scan",
    "query": "the default query, against tantivy",
    "phrases": "three-word phrases, against tantivy",
    "threads": "two threads against one",
    "size": "size on disk, against tantivy",
    "cold": "`lsi query`, against importing NumPy",
    "scale": "a larger corpus against this one; needs --scale",
    "peers": "on request: builds by gensim, bm25s, tantivy and Whoosh; faiss's and gensim's query",
    "errors": "on request: the errors of scikit-learn, gensim and the grown index",
    "columns": "on request: add_columns, against IncSVD",
}
ON_REQUEST = {"peers", "errors", "columns"}
FEWEST_DOCUMENTS = 100


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__,
        epilog="parts:\n" + "\n".join(f"  {name:9}{what}" for name, what in PARTS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("corpus", type=Path, help='lines of {"id", "text"}, or a folder of such files')
    add("-k", type=int, default=200, help="the rank (default: %(default)s)")
    add("--repeats", type=int, default=1, help="builds to take the median of (default: 1)")
    add("--only", nargs="+", choices=PARTS, metavar="PART", help="the parts to run")
    add("--folder", type=Path, metavar="DIR", help="text or HTML files, of which a copy is edited")
    add("--scale", type=int, metavar="N", help="also build on N times the documents")
    add("--work", type=Path, metavar="DIR", help="keep the indexes here, and reuse those it has")
    arguments = parser.parse_args()

    if any(n is not None and n < 1 for n in (arguments.k, arguments.repeats, arguments.scale)):
        parser.error("-k, --repeats and --scale must be at least 1")
    if arguments.folder and not arguments.folder.is_dir():
        parser.error(f"{arguments.folder} is not a folder: give --folder one with text files")
    left_out = set(ON_REQUEST)
    for part, option in {"edit": "folder", "scale": "scale"}.items():
        if not getattr(arguments, option):
            if part in (arguments.only or ()):
                parser.error(f"the part {part} needs --{option}")
            left_out.add(part)
    chosen = arguments.only or PARTS.keys() - left_out
    arguments.only = [part for part in PARTS if part in chosen]
    return arguments


def count_documents(source: Path, k: int) -> int:
    try:
        count = sum(isinstance(record["text"], str) for record in corpus.records(source))
    except (OSError, ValueError, KeyError, TypeError) as error:
        sys.exit(f"error: cannot read {source} as UTF-8 lines with id and text: {error!r}")
    if count < max(FEWEST_DOCUMENTS, 2 * k):
        sys.exit(
            f"error: {count:,} documents are too few: give {FEWEST_DOCUMENTS}, and twice the rank"
        )
    return count


def main() -> None:
    arguments = parse_arguments()
    count = count_documents(arguments.corpus, arguments.k)
    # Installing does this, as it did for the peers. An editable install may never have.
    compileall.compile_dir(Path(lsi.__file__).parent, quiet=2)
    with tempfile.TemporaryDirectory() as temporary:
        work = (arguments.work or Path(temporary)).resolve()
        space = Workspace(arguments.corpus.resolve(), work, arguments.k)
        os.environ["NUMBA_CACHE_DIR"] = str(work / "numba")
        folder = arguments.folder and arguments.folder.resolve()
        parts = Parts(space, count, arguments.repeats, folder, arguments.scale)
        print(f"{count:,} documents, k = {arguments.k}\n")
        table.heading()
        for part in arguments.only:
            started = time.perf_counter()
            getattr(parts, part)()
            print(f"{part} took {time.perf_counter() - started:.0f} s", file=sys.stderr)


if __name__ == "__main__":
    main()
