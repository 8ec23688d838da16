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

Octets = NDArray[np.uint64]

_SPACE = ord(" ")
# What a byte is to a chunk. Dropping loose ones from its ends changes none of its words, and saves
# analysing "lens." anew.
_OUTSIDE, _LOOSE, _FIRM = range(3)
_KINDS = np.where(np.frombuffer(CHUNK_BYTES, np.uint8) == _SPACE, _OUTSIDE, _FIRM).astype(np.uint8)
_KINDS[list(LOOSE_ENDS)] = _LOOSE
# Chunks are read eight bytes at a time. Mask n keeps the first n of those.
_OCTET = np.uint64(8)
_MASKS = np.tril(np.full((9, 8), 255, np.uint8), -1).view(np.uint64).reshape(-1)
# The table starts with a slot for so many characters, up to a limit, and grows if need be.
_CHARACTERS_PER_SLOT, _FIRST_SLOTS = 16, 1 << 20
# A chunk of up to eight bytes is its own digest.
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

    def __init__(self, known: Iterable[bytes], characters: int) -> None:
        slots = 1 << (1 + characters // _CHARACTERS_PER_SLOT).bit_length()  # One must stay empty.
        self._start_with(b" ".join(known), min(slots, _FIRST_SLOTS))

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
        raw = np.frombuffer(b" ".join([*texts, bytes(8)]), np.uint8)
        known = self._distinct[: self._filled[1]]
        # Room for the worst case, of which only the pages that are used cost memory.
        self._distinct = np.empty(len(known) + len(raw), np.uint8)
        self._distinct[: len(known)] = known
        edges = np.empty(max(map(len, texts), default=0) + 2, np.uint32)
        chunks = np.empty(len(raw) // 2, np.uint32)
        starts = np.zeros(len(texts) + 1, np.uint32)
        given = raw, _octets(raw), ends, _KINDS, _MASKS
        own = self._table, self._places, self._distinct, _octets(self._distinct), self._filled
        if not _scan(*given, *own, edges, chunks, starts):
            self._start_with(known.tobytes(), 4 * len(self._table))
            return self._scan(texts)
        new = self._distinct[len(known) : self._filled[1]].tobytes().split()
        return Scanned(new, chunks, starts, len(raw))


def _octets(raw: Bytes) -> Octets:
    """For each place, the eight bytes from there on as one number."""
    return np.ndarray(len(raw) - 7, np.uint64, raw, strides=1)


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
    octets: Octets,
    ends: Positions,
    kinds: Bytes,
    masks: Octets,
    table: NDArray[Any],
    places: Positions,
    distinct: Bytes,
    distinct_octets: Octets,
    filled: Positions,
    edges: Positions,
    chunks: Positions,
    starts: Positions,
) -> bool:
    """Fill the last two arrays, and add to those from ``table`` on. False if that is too small.

    ``table`` is an open hash table, and ``places`` says where in ``distinct`` each chunk lies.
    """
    last_slot = np.uint64(len(table) - 1)
    numbered, size = filled[0], filled[1]
    begin = met = _ZERO
    for text in range(len(ends)):
        # Where chunks begin and end, with no branch that a processor could not foresee.
        found, was_inside = _ZERO, False
        for at in range(begin, ends[text]):
            is_inside = kinds[raw[at]] != _OUTSIDE
            edges[found] = at
            found += np.uint64(is_inside != was_inside)
            was_inside = is_inside
        begin = ends[text]

        for edge in range(_ZERO, found, _ONE + _ONE):
            first, past = np.uint64(edges[edge]), np.uint64(edges[edge + _ONE])
            past -= np.uint64(kinds[raw[past - _ONE]] == _LOOSE)  # Mostly there is just one.
            while first < past and kinds[raw[past - _ONE]] == _LOOSE:
                past -= _ONE
            if first == past:
                continue
            while kinds[raw[first]] == _LOOSE:
                first += _ONE
            length = past - first
            digest = octets[first] & masks[min(length, _OCTET)]
            for done in range(_OCTET, length, _OCTET):
                more = octets[first + done] & masks[min(length - done, _OCTET)]
                digest = (digest ^ digest >> _HALF) * HASH_MIX + more

            probe = (digest ^ digest >> _HALF) * HASH_MIX >> _HALF
            while True:
                slot = table[probe & last_slot]
                if slot.digest == digest and slot.length == length:
                    if length <= _OCTET:
                        break
                    place, differences = places[slot.number], _ZERO
                    for done in range(_ZERO, length, _OCTET):
                        different = distinct_octets[place + done] ^ octets[first + done]
                        differences |= different & masks[min(length - done, _OCTET)]
                    if not differences:
                        break
                elif not slot.length:
                    if numbered + numbered > last_slot:
                        return False
                    slot.digest, slot.length, slot.number = digest, length, numbered
                    places[numbered] = size
                    numbered += _ONE
                    for at in range(first, past):
                        distinct[size] = raw[at]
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
