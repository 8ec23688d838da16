"""The compiled way to cut texts into chunks, and to count the words of those chunks.

The kernels allocate nothing and call nothing, which makes them quick to compile.
"""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from lsi.arrays import HASH_MIX, Bytes, Counts, CsrArray, Mask, Positions
from lsi.compiled import kernel
from lsi.text.words import CHUNK_BYTES, LOOSE_ENDS

_SPACE = ord(" ")
# What a byte is to a chunk. Dropping loose ones from its ends changes none of its words, and saves
# analysing "lens." anew.
_OUTSIDE, _LOOSE, _FIRM = range(3)
_KINDS = np.where(np.frombuffer(CHUNK_BYTES, np.uint8) == _SPACE, _OUTSIDE, _FIRM).astype(np.uint8)
_KINDS[list(LOOSE_ENDS)] = _LOOSE
# A digest reads the bytes as digits in base 257, so up to seven of them are the chunk itself.
_BASE, _EXACT = np.uint64(257), np.uint64(7)
_FIRST_SLOTS = 1 << 18
_SLOT = np.dtype([("digest", "u8"), ("length", "u4"), ("number", "u4")])
# Unsigned places spare the kernels Python's test for negative ones.
_ZERO, _ONE, _HALF = np.uint64(0), np.uint64(1), np.uint64(32)


class Scanned(NamedTuple):
    new: list[bytes]  # The chunks that had not been met before, in the order of their numbers.
    chunks: Positions  # The number of every chunk in order.
    starts: Positions  # Text i has the chunks starts[i] to starts[i + 1].
    size: int  # Of the texts, in bytes.


class Scanner:
    """Numbers chunks in the order in which it meets them, from batch to batch."""

    def __init__(self, known: Iterable[bytes]) -> None:
        self._start_with(b" ".join(known), _FIRST_SLOTS)

    def scan(self, texts: Sequence[str]) -> Scanned:
        return self._scan([text.encode() for text in texts])

    def _start_with(self, known: bytes, slots: int) -> None:
        self._table = np.zeros(slots, _SLOT)
        self._places = np.empty(slots, np.uint64)
        self._distinct = np.empty(0, np.uint8)  # Each chunk once, with a space after it.
        self._filled = np.zeros(2, np.uint64)  # The chunks, and the bytes, that are in that.
        self._scan([known])

    def _scan(self, texts: list[bytes]) -> Scanned:
        ends = np.cumsum([len(text) + 1 for text in texts], dtype=np.uint64)
        raw = np.frombuffer(b" ".join([*texts, b""]), np.uint8)
        known = self._distinct[: self._filled[1]]
        # Room for the worst case, of which only the pages that are used cost memory.
        self._distinct = np.empty(len(known) + len(raw), np.uint8)
        self._distinct[: len(known)] = known
        chunks = np.empty(len(raw) // 2, np.uint32)
        starts = np.zeros(len(texts) + 1, np.uint32)
        own = self._table, self._places, self._distinct, self._filled
        if not _scan(raw, ends, _KINDS, *own, chunks, starts):
            self._start_with(known.tobytes(), 4 * len(self._table))
            return self._scan(texts)
        new = self._distinct[len(known) : self._filled[1]].tobytes().split()
        return Scanned(new, chunks, starts, len(raw))


def tally(
    scanned: Scanned, run_words: Positions, run_starts: Positions, is_counted: Mask
) -> tuple[CsrArray, tuple[Positions, Positions]]:
    """The counts of each text's words, and its parts in order with where each text's start.

    Run 2c has the parts of chunk c, and the next its wholes.
    """
    # A part takes at least a byte, and there are fewer wholes than parts.
    order = np.empty(scanned.size, np.int32)
    spare = 2 * scanned.size  # An entry past all real ones, which takes the stop words.
    words, counts = (np.zeros(spare + 1, np.int32) for _ in range(2))
    order_starts, starts = (np.zeros(len(scanned.starts), np.int32) for _ in range(2))
    places = np.where(is_counted, -1, spare).astype(np.int32)
    given = scanned.chunks, scanned.starts, run_starts.view(np.uint32), run_words.view(np.uint32)
    _tally(*given, places, order, order_starts, words, counts, starts)
    entries = counts[: starts[-1]], words[: starts[-1]], starts
    matrix = sparse.csr_array(entries, shape=(len(starts) - 1, len(is_counted)))
    return matrix, (order[: order_starts[-1]], order_starts)


@kernel
def _scan(
    raw: Bytes,
    ends: Positions,
    kinds: Bytes,
    table: NDArray[Any],
    places: Positions,
    distinct: Bytes,
    filled: Positions,
    chunks: Positions,
    starts: Positions,
) -> bool:
    """Fill the last two arrays, and add to the four before them. False if the table is too small.

    ``table`` is an open hash table, and ``places`` says where in ``distinct`` each chunk lies.
    """
    last_slot = np.uint64(len(table) - 1)
    numbered, size = filled[0], filled[1]
    at = met = _ZERO
    for text in range(len(ends)):
        end = ends[text]
        while at < end:
            if kinds[raw[at]] != _FIRM:
                at += _ONE
                continue
            first = past = at
            running = digest = _ZERO
            while True:
                byte = raw[at]
                at += _ONE
                if kinds[byte] == _OUTSIDE:
                    break
                running = running * _BASE + byte
                if kinds[byte] == _FIRM:
                    past, digest = at, running
            length = past - first
            probe = digest * HASH_MIX >> _HALF
            while True:
                slot = table[probe & last_slot]
                if slot.digest == digest and slot.length == length:
                    if length <= _EXACT:
                        break
                    place, same = places[slot.number], _ZERO
                    while same < length and distinct[place + same] == raw[first + same]:
                        same += _ONE
                    if same == length:
                        break
                elif not slot.length:
                    if numbered + numbered > last_slot:
                        return False
                    slot.digest, slot.length, slot.number = digest, length, numbered
                    places[numbered] = size
                    numbered += _ONE
                    while first < past:
                        distinct[size] = raw[first]
                        first += _ONE
                        size += _ONE
                    distinct[size] = _SPACE
                    size += _ONE
                    break
                probe += _ONE
            chunks[met] = slot.number
            met += _ONE
        starts[text + 1] = met
    filled[0], filled[1] = numbered, size
    return True


@kernel
def _tally(
    chunks: Positions,
    chunk_starts: Positions,
    run_starts: Positions,
    run_words: Positions,
    places: Positions,
    order: Positions,
    order_starts: Positions,
    words: Positions,
    counts: Counts,
    starts: Positions,
) -> None:
    """Fill the last five arrays.

    ``places`` has each word's latest entry in ``words``, if it has one.
    """
    ordered = entries = 0
    for text in range(len(starts) - 1):
        first_entry = entries
        for met in range(chunk_starts[text], chunk_starts[text + 1]):
            run = np.uint64(2 * chunks[met])
            wholes = run_starts[run + _ONE]
            for at in range(run_starts[run], run_starts[run + _ONE + _ONE]):
                word = run_words[at]
                if at < wholes:
                    order[ordered] = word
                    ordered += 1
                # With no branch on whether the word is new, which a processor cannot foresee.
                is_new = places[word] < first_entry
                place = entries if is_new else places[word]
                entries += is_new
                places[word] = place
                words[np.uint32(place)] = word
                counts[np.uint32(place)] += 1
        order_starts[text + 1], starts[text + 1] = ordered, entries
