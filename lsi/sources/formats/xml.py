"""To be written."""

from collections.abc import Iterator

from lsi.sources.encoding.decoding import TextFile
from lsi.sources.options import ReadOptions
from lsi.sources.outcomes import Item


def read(file: TextFile, options: ReadOptions) -> Iterator[Item]:
    raise NotImplementedError
