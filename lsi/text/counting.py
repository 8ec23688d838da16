"""Texts to their words: in order, and as a sparse matrix of counts."""

from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import count, islice
from typing import NamedTuple

import numpy as np
from scipy import sparse

from lsi.arrays import CsrArray, Positions
from lsi.parallel import cores, thread_map
from lsi.text.words import LOOSE_ENDS, Analyzer, byte_chunks

# Below this many characters, loading the compiled scanner takes longer than doing without.
_CHARACTERS_TO_COMPILE = 8_000_000
# In scripts without spaces nearly every chunk is new, and remembering them all gains nothing.
_MAX_CHUNKS = 1_000_000


class Runs(NamedTuple):
    """Lists of numbers, end to end. List i is ``values[starts[i]:starts[i + 1]]``."""

    values: Positions
    starts: Positions


class WordCounts(NamedTuple):
    """Words are numbered as in ``WordCounter.words``."""

    counts: CsrArray  # Texts x words: parts and wholes, but no stop words.
    order: Runs  # Each text's parts in order, stop words included.


class WordCounter:
    """Counts the words of batch after batch, analysing each distinct chunk once."""

    def __init__(self, analyzer: Analyzer) -> None:
        self._analyzer = analyzer
        self._words: dict[str, int] = defaultdict(count().__next__)
        self._is_counted = array("b")
        self._characters = 0
        self._forget_chunks()

    def words(self, start: int = 0) -> list[str]:
        """The words met so far, in the order of their numbers."""
        return list(islice(self._words, start, None))

    def number(self, words: Iterable[str]) -> list[int]:
        """The number of each word, which is a new one if it has not been met."""
        return [self._words[word] for word in words]

    def count(self, texts: Sequence[str]) -> WordCounts:
        """Texts to chunks, and each chunk to its words."""
        if len(self._chunks) > _MAX_CHUNKS:
            self._forget_chunks()
        texts = list(map(self._analyzer.calmed, texts))
        self._characters += sum(map(len, texts))
        is_large = texts and self._characters >= _CHARACTERS_TO_COMPILE
        shares = self._scan(texts) if is_large else [self._split(texts)]
        self._analyse_new_chunks()
        parts = self._parts.runs()
        counted = self._counted_words(parts, self._wholes.runs())

        def words_of(chunks: Runs) -> WordCounts:
            return WordCounts(
                _matrix(chunks, len(self._chunks)) @ counted, _expanded(chunks, parts)
            )

        results = thread_map(words_of, shares)
        counts = sparse.vstack([result.counts for result in results], "csr")
        return WordCounts(counts, _concatenated([result.order for result in results]))

    def _split(self, texts: Sequence[str]) -> Runs:
        chunks = _RunsBuilder()
        for text in texts:
            stripped = filter(None, [chunk.strip(LOOSE_ENDS) for chunk in byte_chunks(text)])
            chunks.append(map(self._chunks.__getitem__, stripped))
        return chunks.runs()

    def _scan(self, texts: Sequence[str]) -> list[Runs]:
        from lsi.text.scanner import scan

        step = len(texts) // cores() + 1
        shares = [texts[start : start + step] for start in range(0, len(texts), step)]
        found = []
        for scanned in thread_map(scan, shares):
            numbers = np.fromiter(map(self._chunks.__getitem__, scanned.distinct), np.int32)
            found.append(Runs(numbers.take(scanned.chunks), scanned.starts))
        return found

    def _analyse_new_chunks(self) -> None:
        number = self._words.__getitem__
        for chunk in islice(self._chunks, len(self._parts), None):
            parts, wholes = self._analyzer.chunk_words(chunk.decode())
            self._parts.append(map(number, parts))
            self._wholes.append(map(number, wholes))
        new_words = self.words(len(self._is_counted))
        self._is_counted.extend(not self._analyzer.is_stop(word) for word in new_words)

    def _counted_words(self, parts: Runs, wholes: Runs) -> CsrArray:
        """Chunks x words."""
        words = _matrix(parts, len(self._words)) + _matrix(wholes, len(self._words))
        words.data *= np.array(self._is_counted)[words.indices]
        words.eliminate_zeros()
        return words

    def _forget_chunks(self) -> None:
        self._chunks: dict[bytes, int] = defaultdict(count().__next__)
        self._parts = _RunsBuilder()  # Of each chunk.
        self._wholes = _RunsBuilder()


class _RunsBuilder:
    def __init__(self) -> None:
        self._values = array("i")
        self._starts = array("i", [0])

    def __len__(self) -> int:
        return len(self._starts) - 1

    def append(self, values: Iterable[int]) -> None:
        self._values.extend(values)
        self._starts.append(len(self._values))

    def runs(self) -> Runs:
        return Runs(np.array(self._values, np.int32), np.array(self._starts, np.int32))


def _matrix(rows: Runs, width: int) -> CsrArray:
    """Each listed column counts once. Repeats add up in a product or a sum."""
    ones = np.ones(len(rows.values), np.int32)
    return sparse.csr_array((ones, rows.values, rows.starts), shape=(len(rows.starts) - 1, width))


def _expanded(chunks: Runs, parts: Runs) -> Runs:
    """Each chunk replaced by its parts. SciPy's picking of rows does just that, in one pass."""
    flags = np.ones(len(parts.values), bool)
    shape = (len(parts.starts) - 1, parts.values.max(initial=0) + 1)
    picked = sparse.csr_array((flags, parts.values, parts.starts), shape=shape)[chunks.values]
    return Runs(picked.indices, picked.indptr[chunks.starts])


def _concatenated(shares: list[Runs]) -> Runs:
    sizes = np.concatenate([[0], *(np.diff(share.starts) for share in shares)])
    return Runs(np.concatenate([share.values for share in shares]), np.cumsum(sizes))
