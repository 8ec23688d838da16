"""Zeroing the unused middle of SQLite's pages, where deleted rows can outlive ``secure_delete``.

When SQLite rebalances a B-tree, it may leave an old copy of a row that it moved, which deleting the
row later does not reach. Under heavy churn that befell one word in a hundred. SQLite's own cure is
VACUUM, which writes the whole file anew. The gaps mean nothing to SQLite, so a write that is cut
short here harms nothing. The layout is that of https://www.sqlite.org/fileformat2.html#b_tree_pages
"""

import mmap
import struct
from collections.abc import Iterable, Iterator
from pathlib import Path

from lsi.storage.syncing import sync_file

_INTERIOR, _LEAF = (2, 5), (10, 13)  # Of an index, and of a table.
_INTERIOR_HEADER, _LEAF_HEADER = 12, 8
_KIND_CELLS_AND_CONTENT = struct.Struct(">BxxHH")
_PAGE_NUMBER = struct.Struct(">I")


def zero_gaps(path: Path, page_size: int, roots: Iterable[int]) -> None:
    """Of the B-trees with these root pages. Call it last within an exclusive transaction.

    Closing a file drops all of a process's POSIX locks on it, and only then are there no others.
    """
    with path.open("r+b", buffering=0) as file:
        with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as pages:
            zeros = bytes(page_size)
            gaps = _gaps(pages, page_size, roots)
            used = [
                (start, stop) for start, stop in gaps if not zeros.startswith(pages[start:stop])
            ]
        for start, stop in used:
            file.seek(start)
            file.write(zeros[: stop - start])
        if used:
            sync_file(file.fileno())


def _gaps(pages: mmap.mmap, page_size: int, roots: Iterable[int]) -> Iterator[tuple[int, int]]:
    """Between each page's pointers to its cells, and the cells. A damaged page is left alone."""
    waiting = list(roots)
    seen = {1}  # The file's header, and the schema.
    while waiting:
        number = waiting.pop()
        if number in seen or not 0 < number * page_size <= len(pages):
            continue
        seen.add(number)
        page = (number - 1) * page_size
        kind, cells, content = _KIND_CELLS_AND_CONTENT.unpack_from(pages, page)
        header = _INTERIOR_HEADER if kind in _INTERIOR else _LEAF_HEADER
        if kind not in _INTERIOR + _LEAF or not header + 2 * cells <= content <= page_size:
            continue
        yield page + header + 2 * cells, page + content
        if (
            kind in _INTERIOR
        ):  # The header ends with a child's number, and each cell starts with one.
            places = (_LEAF_HEADER, *struct.unpack_from(f">{cells}H", pages, page + header))
            inside = (place for place in places if place + _PAGE_NUMBER.size <= page_size)
            waiting += [_PAGE_NUMBER.unpack_from(pages, page + place)[0] for place in inside]
