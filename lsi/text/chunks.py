"""Many chunks to their words. Worker processes import this, so it loads no array library."""

from typing import NamedTuple

from lsi.text.words import Analyzer


class Analysed(NamedTuple):
    """The words of chunks, end to end. Each chunk has two runs: its parts, then its wholes."""

    words: list[str]
    sizes: list[int]


def analyse(analyzer: Analyzer, chunks: list[bytes]) -> Analysed:
    words: list[str] = []
    sizes: list[int] = []
    for chunk in chunks:
        parts, wholes = analyzer.chunk_words(chunk.decode())
        words += parts
        words += wholes
        sizes += len(parts), len(wholes)
    return Analysed(words, sizes)
