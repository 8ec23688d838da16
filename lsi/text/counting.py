"""Texts to a sparse matrix of word counts."""

from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import count, islice
from typing import Any

import numpy as np
from scipy import sparse

from lsi.parallel import cores, thread_map
from lsi.text.words import byte_chunks, chunk_words

# Below this many characters, loading the compiled scanner takes longer than doing without.
_CHARACTERS_TO_COMPILE = 8_000_000
# In scripts without spaces nearly every chunk is new, and remembering them all gains nothing.
_MAX_CHUNKS = 1_000_000


class WordCounter:
    """Counts the words of batch after batch, analysing each distinct chunk once."""

    def __init__(self, stop_words: Iterable[str]) -> None:
        self._stop_words = frozenset(stop_words)
        self._words: dict[str, int] = defaultdict(count().__next__)
        self._characters = 0
        self._forget_chunks()

    @property
    def words(self) -> list[str]:
        """Every word met so far, in the order of the columns."""
        return list(self._words)

    def number(self, words: Iterable[str]) -> list[int]:
        """The column of each word, which is a new one if it has not been met."""
        return [self._words[word] for word in words]

    def count(self, texts: Sequence[str]) -> Any:
        """A texts x words CSR matrix: texts x chunks, times chunks x words."""
        if len(self._chunks) > _MAX_CHUNKS:
            self._forget_chunks()
        self._characters += sum(map(len, texts))
        parts = (
            self._split(texts) if self._characters < _CHARACTERS_TO_COMPILE else self._scan(texts)
        )
        for chunk in islice(self._chunks, len(self._chunk_ends) - 1, None):
            for word in chunk_words(chunk.decode()):
                if word not in self._stop_words:
                    self._chunk_words.append(self._words[word])
            self._chunk_ends.append(len(self._chunk_words))
        words = _csr(None, self._chunk_words, self._chunk_ends, len(self._words))
        products = thread_map(lambda part: _csr(*part, len(self._chunks)) @ words, parts)
        return sparse.vstack(products, "csr")

    def _split(self, texts: Sequence[str]) -> list[tuple[Any, Any, Any]]:
        chunks, ends = array("i"), array("i", [0])
        for text in texts:
            chunks.extend(map(self._chunks.__getitem__, byte_chunks(text)))
            ends.append(len(chunks))
        return [(None, chunks, ends)]

    def _scan(self, texts: Sequence[str]) -> list[tuple[Any, Any, Any]]:
        from lsi.text.scanner import scan

        step = len(texts) // cores() + 1
        shares = [texts[start : start + step] for start in range(0, len(texts), step)]
        return [
            (
                counts,
                np.fromiter(map(self._chunks.__getitem__, distinct), np.int32).take(numbers),
                ends,
            )
            for distinct, counts, numbers, ends in thread_map(scan, shares)
        ] or self._split(texts)

    def _forget_chunks(self) -> None:
        self._chunks: dict[bytes, int] = defaultdict(count().__next__)
        self._chunk_words, self._chunk_ends = array("i"), array("i", [0])


def _csr(counts: Any, columns: Any, ends: Any, width: int) -> Any:
    """Without ``counts``, each listed column counts once. Repeats add up in a product."""
    counts = np.ones(len(columns), np.int32) if counts is None else counts
    entries = counts, np.array(columns, np.int32), np.array(ends, np.int32)
    return sparse.csr_array(entries, shape=(len(ends) - 1, width))
