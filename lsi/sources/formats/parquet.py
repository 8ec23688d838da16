"""To be written."""

from collections.abc import Iterator

from lsi.sources.opening import ByteFile
from lsi.sources.options import ReadOptions
from lsi.sources.outcomes import Item


def read(file: ByteFile, options: ReadOptions) -> Iterator[Item]:
    raise NotImplementedError
