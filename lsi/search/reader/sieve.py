"""Telling where in a word order a phrase cannot be, without looking at its words.

The order is cut into short *blocks*. For each, a bit says whether any pair of neighbours in it has
a certain hash. A phrase can only begin in a block that has the bits of its first pairs.
"""

from collections.abc import Sequence
from functools import reduce
from itertools import pairwise
from weakref import WeakKeyDictionary

import numpy as np

from lsi.arrays import Bytes, Counts, Positions
from lsi.storage.word_order import WordOrder

SIEVED_WORDS = 3  # The words of a phrase that count.

# That is a byte for each word, with about a tenth of the bits set.
_BLOCK, _HASH_BITS = 64, 9
_FIRST_FACTOR, _SECOND_FACTOR = np.uint32(0x9E3779B1), np.uint32(0x85EBCA6B)
_BLOCKS_AT_ONCE = 1024  # They stay in the cache.
# An order this long, once it has been looked through this often, is worth a sieve.
_LARGE, _WARM = 100_000, 16

# A segment's order outlives many commits, and so does its sieve. It is never stored.
_sieves: WeakKeyDictionary[WordOrder, "Sieve"] = WeakKeyDictionary()
_requests: WeakKeyDictionary[WordOrder, int] = WeakKeyDictionary()


def has_sieve(order: WordOrder) -> bool:
    return order in _sieves


def request_sieve(order: WordOrder) -> "Sieve | None":
    """None until it has been requested often enough for making one to pay."""
    if order not in _sieves and len(order.tokens) >= _LARGE:
        _requests[order] = _requests.get(order, 0) + 1
        if _requests[order] >= _WARM:
            _sieves[order] = Sieve(order.tokens)
    return _sieves.get(order)


class Sieve:
    def __init__(self, tokens: Counts) -> None:
        count = max(len(tokens) - SIEVED_WORDS + 1, 0) // _BLOCK
        self._blocks = tokens[: count * _BLOCK].reshape(count, _BLOCK)
        self._rest = np.arange(count * _BLOCK, len(tokens))
        self._bits = np.empty((1 << _HASH_BITS, (count + 7) // 8), np.uint8)  # Hashes x blocks.
        for first in range(0, count, _BLOCKS_AT_ONCE):
            past = min(first + _BLOCKS_AT_ONCE, count)
            words = tokens[first * _BLOCK : past * _BLOCK + SIEVED_WORDS - 1]
            self._bits[:, first // 8 : (past + 7) // 8] = _bits_of(words, past - first)

    def starts(self, openings: Sequence[Sequence[Positions]]) -> Positions:
        """Among others, wherever one of these begins. Each gives the tokens of word after word."""
        is_possible = np.bitwise_or.reduce(list(map(self._blocks_with, openings)))
        blocks = np.unpackbits(is_possible).view(bool).nonzero()[0]
        words = self._blocks.take(blocks, axis=0).reshape(-1)
        firsts = {token for opening in openings for token in opening[0].tolist()}
        found = np.concatenate([(words == token).nonzero()[0] for token in firsts])
        skipped = (blocks - np.arange(len(blocks))) * _BLOCK  # The words left out before each.
        return np.append(found + skipped[found // _BLOCK], self._rest)

    def _blocks_with(self, opening: Sequence[Positions]) -> Bytes:
        """A bit for each block."""
        with_each_pair = [
            np.bitwise_or.reduce(self._bits[_hashes(firsts[:, None], seconds).reshape(-1)])
            for firsts, seconds in pairwise(opening[:SIEVED_WORDS])
        ]
        with_all: Bytes = reduce(np.bitwise_and, with_each_pair)
        return with_all


def _bits_of(tokens: Counts, blocks: int) -> Bytes:
    """A block also has the next one's first pair, for a phrase that begins at its very end."""
    hashes = _hashes(tokens[:-1], tokens[1:])
    is_set = np.zeros((1 << _HASH_BITS, blocks), bool)
    numbers = np.arange(blocks)
    cells = hashes[:-1].reshape(blocks, _BLOCK) * np.intp(blocks) + numbers[:, None]
    is_set.reshape(-1)[cells] = True
    is_set[hashes[_BLOCK::_BLOCK], numbers] = True
    return np.packbits(is_set, axis=1)


def _hashes(firsts: Counts, seconds: Counts) -> Positions:
    mixed = firsts.astype(np.uint32) * _FIRST_FACTOR ^ seconds.astype(np.uint32)
    hashes: Positions = mixed * _SECOND_FACTOR >> np.uint32(32 - _HASH_BITS)
    return hashes
