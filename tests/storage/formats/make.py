"""Write the fixture of the present format version: python -m tests.storage.formats.make

Run it once for a new version. The fixtures of released versions never change.
"""

import json
import shutil
from pathlib import Path
from unittest import mock

from lsi import Index
from lsi.indexing import upkeep
from lsi.storage.catalog import FORMAT_VERSION
from tests.support import sample

FOLDER = Path(__file__).parent / f"v{FORMAT_VERSION}"
SOURCE = Path("/tmp/lsi-fixture/book.txt")  # A path that says nothing of anyone's machine.
QUERIES = ["cloudy lens", "molten lava", "blocked artery"]


def main():
    """It has every feature of the format: a file in passages, metadata, pending and removals."""
    SOURCE.parent.mkdir()
    SOURCE.write_text("\n\n".join(d["text"] for d in sample()))
    with Index.create(FOLDER / "index", rank=6) as index:
        index.add(sample())
        index.add_files(SOURCE)
        with mock.patch.multiple(upkeep, _LARGE_INDEX=0, _MAX_PENDING=1):
            index.add(sample("more"))
            index.remove(["eye-1"])
        expected = {
            "ids": index.ids(),
            "s": index.factors.s.tolist(),
            "lsi": dict(zip(QUERIES, index.rank(QUERIES, 3, "lsi"), strict=True)),
        }
    (FOLDER / "expected.json").write_text(json.dumps(expected, indent=1) + "\n")
    (FOLDER / "index/write.lock").unlink(missing_ok=True)
    shutil.rmtree(SOURCE.parent)


if __name__ == "__main__":
    main()
