"""Files to documents: ``walk`` finds the files, ``read_file`` reads one, in any known format."""

from lsi.sources.formats.jsonl import Lines
from lsi.sources.opening import uncompressed_name
from lsi.sources.options import ReadOptions
from lsi.sources.outcomes import STDIN, Empty, Notice, SourceFile, Unavailable
from lsi.sources.reading import is_read_alike, read_file, read_in_pieces, read_lines, read_sources
from lsi.sources.walking.folders import locate, walk, walk_each

# Rises whenever a reader gives more or better from the same bytes. An index stores it with each
# file, so that what an older reader read is read again.
READER_VERSION = 2

__all__ = [
    "READER_VERSION",
    "STDIN",
    "Empty",
    "Lines",
    "Notice",
    "ReadOptions",
    "SourceFile",
    "Unavailable",
    "is_read_alike",
    "locate",
    "read_file",
    "read_in_pieces",
    "read_lines",
    "read_sources",
    "uncompressed_name",
    "walk",
    "walk_each",
]
