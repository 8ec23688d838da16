"""Texts to their words: in order, and as a sparse matrix of counts."""

from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import accumulate, count, islice, repeat
from operator import not_
from typing import TYPE_CHECKING, ClassVar, NamedTuple

import numpy as np
from scipy import sparse

from lsi.arrays import CsrArray, Positions
from lsi.parallel import cores
from lsi.text.chunks import Analysed, analyse
from lsi.text.words import LOOSE_ENDS, Analyzer, byte_chunks
from lsi.workers import Workers

if TYPE_CHECKING:
    from lsi.text.scanner import Scanner

# Below this many characters, loading the compiled scanner takes longer than doing without.
_CHARACTERS_TO_COMPILE = 8_000_000
# A process that has counted that many, in any number of writes, uses it for this many too.
_CHARACTERS_TO_SCAN = 300_000
# In scripts without spaces nearly every chunk is new, and remembering them all gains nothing.
_MAX_CHUNKS = 1_000_000
_CHUNKS_PER_CALL = 10_000  # To a worker.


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

    _scanner: "Scanner | None"
    _characters_of_all: ClassVar[int] = 0

    def __init__(self, analyzer: Analyzer) -> None:
        self._analyzer = analyzer
        self._words: dict[str, int] = defaultdict(count().__next__)
        self._is_counted = array("b")
        self._characters = 0
        self._forget_chunks()

    def words(self, start: int = 0) -> list[str]:
        """The words met so far, in the order of their numbers."""
        newest_first = islice(reversed(self._words), len(self._words) - start)
        return list(newest_first)[::-1]

    def number(self, words: Iterable[str]) -> list[int]:
        """The number of each word, which is a new one if it has not been met."""
        numbers = [self._words[word] for word in words]
        self._note_new_words()
        return numbers

    def count(self, texts: Sequence[str], workers: Workers | None = None) -> WordCounts:
        """Texts to chunks, and each chunk to its words. Only large work uses the ``workers``."""
        if self._analysed_chunks > _MAX_CHUNKS:
            self._forget_chunks()
        texts = list(map(self._analyzer.without_shouting, texts))
        characters = sum(map(len, texts))
        self._characters += characters
        WordCounter._characters_of_all += characters
        if self._characters >= _CHARACTERS_TO_COMPILE:
            return self._count_compiled(texts, workers)
        is_paid_for = self._characters_of_all >= _CHARACTERS_TO_COMPILE
        if is_paid_for and self._characters >= _CHARACTERS_TO_SCAN:
            return self._count_compiled(texts, None)
        chunks = self._split(texts)
        self._analyse(list(islice(self._chunks, self._analysed_chunks, None)), None)
        return self._words_of(chunks)

    def _split(self, texts: Sequence[str]) -> Runs:
        values, starts = array("i"), [0]
        for text in texts:
            stripped = filter(None, map(bytes.strip, byte_chunks(text), repeat(LOOSE_ENDS)))
            values.extend(map(self._chunks.__getitem__, stripped))
            starts.append(len(values))
        return Runs(np.array(values, np.int32), np.array(starts, np.int32))

    def _words_of(self, chunks: Runs) -> WordCounts:
        runs = self._runs()
        counted = _matrix(Runs(runs.values, runs.starts[::2].copy()), len(self._words))
        counted.data *= np.array(self._is_counted)[counted.indices]
        counts = _matrix(chunks, len(self._chunks)) @ counted  # A product keeps no zeros.
        return WordCounts(counts, _expanded(Runs(2 * chunks.values, chunks.starts), runs))

    def _count_compiled(self, texts: Sequence[str], workers: Workers | None) -> WordCounts:
        from lsi.text.scanner import Scanner, tally

        if self._scanner is None:  # It takes over the numbering of chunks for good.
            self._scanner = Scanner(self._chunks, self._characters)
            self._chunks.clear()
        scanned = self._scanner.scan(texts)
        self._analyse(scanned.new, workers)
        counts, order = tally(scanned, *self._runs(), np.array(self._is_counted, bool))
        return WordCounts(counts, Runs(*order))

    def _analyse(self, new: list[bytes], workers: Workers | None) -> None:
        analysed: Iterable[Analysed]
        if workers and cores() > 1 and len(new) > _CHUNKS_PER_CALL:
            shares = (
                new[at : at + _CHUNKS_PER_CALL] for at in range(0, len(new), _CHUNKS_PER_CALL)
            )
            calls = [workers.submit(analyse, self._analyzer, share) for share in shares]
            analysed = (call.result() for call in calls)
        else:
            analysed = [analyse(self._analyzer, new)]
        for words, sizes in analysed:
            self._run_words.extend(map(self._words.__getitem__, words))
            self._run_starts.extend(accumulate(sizes, initial=self._run_starts.pop()))
        self._note_new_words()

    def _note_new_words(self) -> None:
        new_words = self.words(len(self._is_counted))
        self._is_counted.extend(map(not_, map(self._analyzer.is_stop, new_words)))

    @property
    def _analysed_chunks(self) -> int:
        return len(self._run_starts) // 2

    def _runs(self) -> Runs:
        """Run 2c has the parts of chunk c, and the next one its wholes."""
        return Runs(np.array(self._run_words, np.int32), np.array(self._run_starts, np.int32))

    def _forget_chunks(self) -> None:
        self._chunks: dict[bytes, int] = defaultdict(count().__next__)
        self._scanner = None
        self._run_words = array("i")
        self._run_starts = array("i", [0])


def _matrix(rows: Runs, width: int) -> CsrArray:
    """Each listed column counts once. Repeats add up in a product or a sum."""
    ones = np.ones(len(rows.values), np.int32)
    return sparse.csr_array((ones, rows.values, rows.starts), shape=(len(rows.starts) - 1, width))


def _expanded(picks: Runs, parts: Runs) -> Runs:
    """Each pick replaced by that run of ``parts``, as SciPy's picking of rows does in one pass."""
    flags = np.ones(len(parts.values), bool)
    shape = (len(parts.starts) - 1, parts.values.max(initial=0) + 1)
    picked = sparse.csr_array((flags, parts.values, parts.starts), shape=shape)[picks.values]
    return Runs(picked.indices, picked.indptr[picks.starts])
