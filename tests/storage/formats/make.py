"""Write the fixture of the present format version: python -m tests.storage.formats.make

Run it again whenever an unreleased version changes. The fixtures of released ones never do.
"""

import json
import shutil
from pathlib import Path
from unittest import mock

from lsi import Index
from lsi.latent import updating
from lsi.storage.schema import FORMAT_VERSION
from tests.support import sample

FOLDER = Path(__file__).parent / f"v{FORMAT_VERSION}"
SOURCES = Path("/tmp/lsi-fixture")  # A path that says nothing of anyone's machine.
QUERIES = ["cloudy lens", "molten lava", "blocked artery"]
NOTE = "---\ntags: [beekeeping]\n---\n# Log\n\n## Zürich\n\nThe Wi-Fi is down."


def main():
    """It has files in passages and with labels, metadata, pending documents and a removal."""
    shutil.rmtree(FOLDER, ignore_errors=True)
    SOURCES.mkdir()
    (SOURCES / "book.txt").write_text("\n\n".join(d["text"] for d in sample()))
    (SOURCES / "zeppelin.md").write_text(NOTE, encoding="utf-8")
    with Index.create(SOURCES / ".lsi", rank=6) as index:
        index.add(sample())
        index.add_files(SOURCES)
        with mock.patch.multiple(updating, _LARGE_INDEX=0, _MAX_PENDING=1):
            index.add(sample("more"))
            index.remove(["eye-1"])
        expected = {
            "ids": index.ids(),
            "s": index.factors.s.tolist(),
            "lsi": dict(zip(QUERIES, index.rank(QUERIES, 3, "lsi"), strict=True)),
        }
    shutil.copytree(SOURCES / ".lsi", FOLDER / "index", ignore=shutil.ignore_patterns("*.lock"))
    (FOLDER / "expected.json").write_text(json.dumps(expected, indent=1) + "\n")
    shutil.rmtree(SOURCES)


if __name__ == "__main__":
    main()
