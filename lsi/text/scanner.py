"""The compiled way to cut texts into chunks, and to count the words of those chunks.

The kernels allocate nothing and call nothing, which makes them quick to compile.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from lsi.arrays import Bytes, Counts, CsrArray, Mask, Positions
from lsi.compiled import kernel
from lsi.text.words import CHUNK_BYTES, LOOSE_ENDS

_SPACE = ord(" ")
# What a byte is to a chunk. Dropping loose ones from its ends changes none of its words, and saves
# analysing "lens." anew.
_OUTSIDE, _LOOSE, _FIRM = range(3)
_KINDS = np.where(np.frombuffer(CHUNK_BYTES, np.uint8) == _SPACE, _OUTSIDE, _FIRM).astype(np.uint8)
_KINDS[list(LOOSE_ENDS)] = _LOOSE
# A digest reads the bytes as digits in base 257, so up to seven of them are the chunk itself.
_BASE, _EXACT, _SCATTER = np.uint64(257), np.uint64(7), np.uint64(0x9E3779B97F4A7C15)
_SLOT = np.dtype([("digest", "u8"), ("length", "u4"), ("number", "u4")])
# Unsigned places spare the kernels Python's test for negative ones.
_ZERO, _ONE, _HALF = np.uint64(0), np.uint64(1), np.uint64(32)


class Scanned(NamedTuple):
    distinct: list[bytes]
    chunks: Positions  # Every chunk in order, by its place among the distinct ones.
    starts: Positions  # Text i has the chunks starts[i] to starts[i + 1].
    size: int  # Of the texts, in bytes.


def scan(texts: Sequence[str]) -> Scanned:
    encoded = [text.encode() for text in texts]
    ends = np.cumsum([len(text) + 1 for text in encoded], dtype=np.uint64)
    raw = np.frombuffer(b" ".join([*encoded, b""]), np.uint8)
    # Room for the worst case, of which only the pages that are used cost memory.
    distinct = np.empty(len(raw), np.uint8)
    chunks = np.empty(len(raw) // 2, np.uint32)
    starts = np.zeros(len(texts) + 1, np.uint32)
    slots = 1 << 18
    while True:
        table, places = np.zeros(slots, _SLOT), np.empty(slots, np.uint64)
        if (size := _scan(raw, ends, _KINDS, table, places, distinct, chunks, starts)) >= 0:
            return Scanned(distinct[:size].tobytes().split(), chunks, starts, len(raw))
        slots *= 4


def tally(
    scanned: Scanned,
    numbers: Positions,
    run_words: Positions,
    run_starts: Positions,
    is_counted: Mask,
) -> tuple[CsrArray, tuple[Positions, Positions]]:
    """The counts of each text's words, and its parts in order with where each text's start.

    The distinct chunks have these ``numbers``. Run 2c has the parts of chunk c, and the next its
    wholes.
    """
    bounds = np.column_stack([run_starts[2 * numbers + step] for step in range(3)])
    # A part takes at least a byte, and there are fewer wholes than parts.
    order = np.empty(scanned.size, np.int32)
    spare = 2 * scanned.size  # An entry past all real ones, which takes the stop words.
    words, counts = (np.zeros(spare + 1, np.int32) for _ in range(2))
    order_starts, starts = (np.zeros(len(scanned.starts), np.int32) for _ in range(2))
    places = np.where(is_counted, -1, spare).astype(np.int32)
    given = scanned.chunks, scanned.starts, bounds.view(np.uint32), run_words.view(np.uint32)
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
    chunks: Positions,
    starts: Positions,
) -> int:
    """Fill the last three arrays. Returns the bytes used in ``distinct``, or -1 for more slots.

    ``table`` is an open hash table, and ``places`` says where in ``distinct`` each chunk lies.
    """
    last_slot = np.uint64(len(table) - 1)
    at = size = numbered = met = _ZERO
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
            probe = digest * _SCATTER >> _HALF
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
                        return -1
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
    return np.int64(size)  # type: ignore[return-value]


@kernel
def _tally(
    chunks: Positions,
    chunk_starts: Positions,
    bounds: Positions,
    run_words: Positions,
    places: Positions,
    order: Positions,
    order_starts: Positions,
    words: Positions,
    counts: Counts,
    starts: Positions,
) -> None:
    """Fill the last five arrays.

    A chunk's ``bounds`` in ``run_words`` are where its parts start, where its wholes do, and where
    those end. ``places`` has each word's latest entry in ``words``, if it has one.
    """
    ordered = entries = 0
    for text in range(len(starts) - 1):
        first_entry = entries
        for met in range(chunk_starts[text], chunk_starts[text + 1]):
            chunk = chunks[met]
            for at in range(bounds[chunk, 0], bounds[chunk, 2]):
                word = run_words[at]
                if at < bounds[chunk, 1]:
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
