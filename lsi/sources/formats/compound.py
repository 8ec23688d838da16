"""The streams of a compound file. On a damaged one, olefile may raise anything at all."""

import io
from collections.abc import Collection

WORKBOOK_STREAMS = frozenset(("workbook", "book"))


def top_streams(data: bytes) -> set[str]:
    """Deeper ones belong to embedded objects, such as a sheet within a letter."""
    import olefile

    try:
        with olefile.OleFileIO(io.BytesIO(data)) as compound:
            return {entry.name.lower() for entry in compound.root.kids}
    except Exception:
        return set()


def first_stream(data: bytes, names: Collection[str]) -> bytes:
    """The content of the first top stream that has one of these names, if any has."""
    import olefile

    try:
        with olefile.OleFileIO(io.BytesIO(data)) as compound:
            for entry in compound.root.kids:
                # A stream that is longer than its file has sectors that go round in a circle.
                if entry.name.lower() in names and entry.size <= len(data):
                    return bytes(compound.openstream(entry.name).read())
    except Exception:
        return b""
    return b""
