"""The compiled way to cut texts into chunks, and to number the distinct ones."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lsi.arrays import Bytes, Mask, Positions
from lsi.compiled import kernel
from lsi.text.words import CHUNK_BYTES, LOOSE_ENDS

_SPACE = ord(" ")
_TABLE = np.frombuffer(CHUNK_BYTES, np.uint8)
# Dropping these from a chunk's ends changes none of its words, and saves analysing "lens." anew.
_LOOSE = np.isin(_TABLE, [_SPACE, *LOOSE_ENDS])
# A digest reads the bytes as digits in base 257, so up to seven of them are the chunk itself.
_BASE, _EXACT, _SCATTER = np.uint64(257), 7, np.uint64(0x9E3779B97F4A7C15)
_SLOT = np.dtype([("digest", "u8"), ("length", "i4"), ("number", "i4")])


class Scanned(NamedTuple):
    distinct: list[bytes]
    chunks: Positions  # Every chunk in order, by its place among the distinct ones.
    starts: Positions  # Text i has the chunks starts[i] to starts[i + 1].


def scan(texts: Sequence[str]) -> Scanned:
    encoded = [text.encode() for text in texts]
    ends = np.cumsum([len(text) + 1 for text in encoded])
    raw = np.frombuffer(b" ".join([*encoded, b""]), np.uint8)
    # Room for the worst case, of which only the pages that are used cost memory.
    distinct = np.empty(len(raw), np.uint8)
    chunks = np.empty(len(raw) // 2, np.int32)
    starts = np.zeros(len(texts) + 1, np.int32)
    slots = 1 << 18
    while (size := _scan(raw, ends, _TABLE, _LOOSE, slots, distinct, chunks, starts)) < 0:
        slots *= 4
    return Scanned(distinct[:size].tobytes().split(), chunks[: starts[-1]], starts)


@kernel
def _scan(
    raw: Bytes,
    ends: Positions,
    table: Bytes,
    loose: Mask,
    slots: int,
    distinct: Bytes,
    chunks: Positions,
    starts: Positions,
) -> int:
    """Fill the last three arrays. Returns the bytes used in ``distinct``, or -1 for more slots."""
    hashed = np.zeros(slots, _SLOT)  # An open hash table.
    places = np.empty(slots, np.int64)  # Where in distinct each numbered chunk lies.
    at = size = numbered = met = 0
    for text, end in enumerate(ends):
        while at < end:
            if loose[raw[at]]:
                at += 1
                continue
            # The chunk is copied to the end of distinct, where it stays if it is new.
            length = kept = 0
            running = digest = np.uint64(0)
            while table[raw[at + length]] != _SPACE:
                byte = raw[at + length]
                distinct[size + length] = byte
                length += 1
                running = running * _BASE + byte
                if not loose[byte]:
                    kept, digest = length, running
            at += length + 1
            probe = np.int64(digest * _SCATTER >> np.uint64(32))
            while True:
                slot = hashed[probe & (slots - 1)]
                if not slot.length:
                    if 2 * numbered > slots:
                        return -1
                    slot.digest, slot.length, slot.number = digest, kept, numbered
                    places[numbered] = size
                    distinct[size + kept] = _SPACE
                    size += kept + 1
                    numbered += 1
                    break
                if slot.digest == digest and slot.length == kept:
                    same = kept if kept <= _EXACT else 0
                    while (
                        same < kept
                        and distinct[places[slot.number] + same] == distinct[size + same]
                    ):
                        same += 1
                    if same == kept:
                        break
                probe += 1
            chunks[met] = slot.number
            met += 1
        starts[text + 1] = met
    return size
