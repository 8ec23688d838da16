"""Files to documents: ``walk`` finds the files, ``read_file`` reads one, in any known format."""

from lsi.sources.options import ReadOptions
from lsi.sources.reading import read_file, read_sources
from lsi.sources.walking import walk

__all__ = ["ReadOptions", "read_file", "read_sources", "walk"]
