"""The compiled way to cut texts into chunks and count those."""

from collections.abc import Sequence

import numpy as np

from lsi.arrays import Bytes, Counts, Mask, Positions
from lsi.compiled import kernel
from lsi.text.words import CHUNK_BYTES

_SPACE = ord(" ")
# Dropping these from a chunk's ends changes none of its words, and saves analysing "lens." anew.
_LOOSE = np.isin(np.arange(256), list(b" -_./'"))
# A digest reads the bytes as digits in base 257, so up to seven of them are the chunk itself.
_BASE, _EXACT, _SCATTER = np.uint64(257), 7, np.uint64(0x9E3779B97F4A7C15)
_SLOT = np.dtype(
    [("digest", "u8"), ("length", "i4"), ("place", "u4"), ("number", "i4"), ("entry", "i4")]
)


def scan(texts: Sequence[str]) -> tuple[list[bytes], Counts, Positions, Positions]:
    """The distinct chunks, and the counts, chunk numbers and row pointers of a CSR matrix."""
    encoded = [text.encode() for text in texts]
    ends = np.cumsum([len(text) + 1 for text in encoded])
    raw = np.frombuffer(b" ".join([*encoded, b""]), np.uint8)
    # Room for the worst case, of which only the pages that are used cost memory.
    distinct, (counts, numbers) = (
        np.empty(len(raw), np.uint8),
        np.empty((2, len(raw) // 2), np.int32),
    )
    pointers, table = np.zeros(len(texts) + 1, np.int32), np.frombuffer(CHUNK_BYTES, np.uint8)
    slots = 1 << 17
    while (size := _scan(raw, ends, table, _LOOSE, slots, distinct, counts, numbers, pointers)) < 0:
        slots *= 4
    entries = slice(pointers[-1])
    return distinct[:size].tobytes().split(), counts[entries], numbers[entries], pointers


@kernel
def _scan(
    raw: Bytes,
    ends: Positions,
    table: Bytes,
    loose: Mask,
    slots: int,
    distinct: Bytes,
    counts: Counts,
    numbers: Positions,
    pointers: Positions,
) -> int:
    """Fill the last four arrays. Returns the bytes used in ``distinct``, or -1 for more slots."""
    # An open hash table. A slot holds a chunk's digest, its length, its place in distinct, its
    # number, and its latest entry, which tells whether the present text has met it already.
    hashed = np.zeros(slots, _SLOT)
    at = size = chunks = entries = 0
    for text, end in enumerate(ends):
        while at < end:
            if loose[table[raw[at]]]:
                at += 1
                continue
            # The chunk is copied to the end of distinct, where it stays if it is new.
            length, kept, running, digest = 0, 0, np.uint64(0), np.uint64(0)
            while table[raw[at + length]] != _SPACE:
                byte = table[raw[at + length]]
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
                    if 2 * chunks > slots:
                        return -1
                    slot.digest, slot.length, slot.place = digest, kept, size
                    slot.number, slot.entry = chunks, -1
                    distinct[size + kept] = _SPACE
                    size, chunks = size + kept + 1, chunks + 1
                    break
                if slot.digest == digest and slot.length == kept:
                    same = kept if kept <= _EXACT else 0
                    while same < kept and distinct[slot.place + same] == distinct[size + same]:
                        same += 1
                    if same == kept:
                        break
                probe += 1
            if slot.entry >= pointers[text]:
                counts[slot.entry] += 1
            else:
                counts[entries], numbers[entries], slot.entry = 1, slot.number, entries
                entries += 1
        pointers[text + 1] = entries
    return size
