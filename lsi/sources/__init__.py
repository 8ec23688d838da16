"""Files to documents: ``walk`` finds the files, ``read_file`` reads one, in any known format."""

from lsi.sources.options import ReadOptions
from lsi.sources.outcomes import STDIN, Empty, Notice, SourceFile, Unavailable
from lsi.sources.reading import read_file, read_sources
from lsi.sources.walking.folders import locate, walk

__all__ = [
    "STDIN",
    "Empty",
    "Notice",
    "ReadOptions",
    "SourceFile",
    "Unavailable",
    "locate",
    "read_file",
    "read_sources",
    "walk",
]
