"""To be written."""

from collections.abc import Iterator

from lsi.sources.formats.package import Package
from lsi.sources.options import ReadOptions
from lsi.sources.outcomes import Item


def read(package: Package, options: ReadOptions) -> Iterator[Item]:
    raise NotImplementedError
