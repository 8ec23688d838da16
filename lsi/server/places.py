"""A client's ``under`` to the paths that an index may know, by their spelling alone.

Following a link, a ``~`` or the working directory would tell the client what is on the disk.
"""

import os
from collections.abc import Sequence
from pathlib import PurePath

from lsi.index import Index
from lsi.search.query.selection import Place


def places_of(index: Index, under: Sequence[str]) -> list[Place]:
    """A relative path starts in one of the index's sources, or with the name of one."""
    if all(PurePath(path).is_absolute() for path in under):
        return [[os.path.normpath(path)] for path in under]
    sources = list(map(PurePath, index.info().sources))
    bases = {*sources, *(source.parent for source in sources)}
    # What the client wrote comes first, since a note on an empty place quotes the first spelling.
    return [[path, *{os.path.normpath(base / path) for base in bases}] for path in under]
