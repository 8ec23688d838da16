"""A copy of a format 1 fixture whose sources are on disk again, in a folder of the test's own."""

import shutil
import sqlite3
from contextlib import closing

RECORDED_SOURCES = "/tmp/lsi-fixture"


def relocate(fixture, folder):
    """Copy to ``folder/index`` and ``folder/sources``, as if the release had indexed them there.

    Tests that run side by side cannot share the recorded path. Format 1 is frozen, so its tables
    can be rewritten instead, and none of its checksums covers a path.
    """
    index = shutil.copytree(fixture / "index", folder / "index")
    sources = shutil.copytree(fixture / "sources", folder / "sources").resolve()
    paths = {"old": RECORDED_SOURCES, "new": str(sources)}
    with closing(sqlite3.connect(index / "index.sqlite")) as database, database:
        database.execute(
            "UPDATE documents SET id = replace(id, :old, :new), "
            "source = replace(source, :old, :new)",
            paths,
        )
        database.execute("UPDATE files SET path = replace(path, :old, :new)", paths)
        # A copy has new times, and would otherwise count as changed.
        for file in sources.iterdir():
            status = file.stat()
            database.execute(
                "UPDATE files SET mtime_ns = ?, ctime_ns = ? WHERE path = ?",
                (status.st_mtime_ns, status.st_ctime_ns, str(file)),
            )
    return index, sources
