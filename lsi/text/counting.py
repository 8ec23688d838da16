"""Texts to a sparse matrix of word counts."""

from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import count, islice
from typing import Any

import numpy as np
from scipy import sparse

from lsi.text.words import byte_chunks, chunk_words


class WordCounter:
    """Counts the words of batch after batch, analysing each distinct chunk once."""

    def __init__(self, stop_words: Iterable[str]) -> None:
        self._stop_words = frozenset(stop_words)
        self._words: dict[str, int] = defaultdict(count().__next__)
        self._chunks: dict[bytes, int] = defaultdict(count().__next__)
        self._chunk_words, self._chunk_ends = array("i"), array("i", [0])

    @property
    def words(self) -> list[str]:
        """Every word met so far, in the order of the columns."""
        return list(self._words)

    def count(self, texts: Sequence[str]) -> Any:
        """A texts x words CSR matrix."""
        chunks, ends = array("i"), array("i", [0])
        for text in texts:
            chunks.extend(map(self._chunks.__getitem__, byte_chunks(text)))
            ends.append(len(chunks))
        for chunk in islice(self._chunks, len(self._chunk_ends) - 1, None):
            found = chunk_words(chunk.decode())
            self._chunk_words.extend(self._words[w] for w in found if w not in self._stop_words)
            self._chunk_ends.append(len(self._chunk_words))
        return _ones(chunks, ends, len(self._chunks)) @ _ones(
            self._chunk_words, self._chunk_ends, len(self._words)
        )


def _ones(columns: Any, ends: Any, width: int) -> Any:
    """A CSR matrix with a one for each listed column. Repeats add up in a product."""
    entries = np.ones(len(columns), np.int32), np.array(columns, np.int32), np.array(ends, np.int32)
    return sparse.csr_array(entries, shape=(len(ends) - 1, width))
