"""Files within a Word or PowerPoint file, which share its limits."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from lsi.errors import InputError
from lsi.sources import limits
from lsi.sources.formats.package import Package
from lsi.sources.options import ReadOptions
from lsi.sources.outcomes import Item

# Reads an embedded object, given its name and its bytes. It is handed in from above, because Word
# and PowerPoint files are themselves among those objects.
ObjectReader = Callable[[str, bytes, "Nesting"], Iterator[Item]]

_DEPTH = 10


class Nesting:
    """One for the outermost file and all that it holds."""

    def __init__(self, outermost: Package, options: ReadOptions, read_object: ObjectReader) -> None:
        self.options = options
        self.read_object = read_object
        self._packed = outermost.packed_size
        self._unpacked = outermost.unpacked_size
        self._depth = 0

    def spend(self, size: int) -> None:
        self._unpacked += size
        limits.check_expansion(self._packed, self._unpacked)
        limits.check_size(self._unpacked, limits.CONTAINER_SIZE)

    @contextmanager
    def inside(self, package: Package) -> Iterator[None]:
        if self._depth == _DEPTH:
            raise InputError(f"nested over {_DEPTH} documents deep, the limit: flatten it")
        self.spend(package.unpacked_size)
        self._depth += 1
        try:
            yield
        finally:
            self._depth -= 1
