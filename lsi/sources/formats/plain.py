"""Plain text: the file is one document, titled by its name."""

from collections.abc import Iterator

from lsi.sources.encoding.decoding import TextFile
from lsi.sources.formats.whole_file import from_file
from lsi.sources.options import ReadOptions
from lsi.sources.outcomes import Item


def read(file: TextFile, options: ReadOptions) -> Iterator[Item]:
    yield from_file(file.path, file.whole(), unit="line")
