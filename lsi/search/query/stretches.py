"""Where the steps of a phrase follow each other among the tokens of one word order."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from lsi.arrays import Counts, Mask, Positions, Spellings
from lsi.search.reader.sieve import has_sieve, sieve_of
from lsi.storage.word_order import WordOrder

# A way is a sequence of places, each with the spellings that may stand there. A step of a phrase
# can go several ways, as wi-fi is two words or one.
Way = Sequence[Spellings]
Step = Sequence[Way]
# The same, with the tokens of one word order in place of spellings.
_TokenWay = Sequence[Positions]
_TokenStep = Sequence[_TokenWay]

_SCAN_COST = 0.002  # A look through all tokens costs as much as following up this share of them.
_BLOCK = 1 << 19  # Tokens that stay in the cache.
_FEW_TOKENS = 4  # Up to here, comparing with each is faster than a table.


class Stretches(NamedTuple):
    starts: Positions
    stops: Positions


class _Anchor(NamedTuple):
    """Where the steps from ``first`` to ``last`` are found."""

    found: Stretches
    first: int
    last: int


def stretches_of(order: WordOrder, steps: Sequence[Step]) -> Stretches:
    """Begin with the steps that are cheapest to find, and grow outwards from there."""
    in_tokens = [[list(map(order.entries_of, way)) for way in step] for step in steps]
    in_tokens = [[way for way in step if all(map(len, way))] for step in in_tokens]
    if not all(in_tokens):
        return Stretches(np.zeros(0, np.intp), np.zeros(0, np.intp))
    found, first, last = _sieved(order, in_tokens) or _scanned(order, in_tokens)
    for step in in_tokens[last + 1 :]:
        found = _joined([_extended(order, found, way, forward=True) for way in step])
    for step in reversed(in_tokens[:first]):
        found = _joined([_extended(order, found, way, forward=False) for way in step])
    return found


def cost_of(order: WordOrder, steps: Sequence[Step]) -> int:
    """About how many tokens ``stretches_of`` will look through."""
    return 0 if len(steps) > 1 and has_sieve(order) else len(order.tokens)


def _sieved(order: WordOrder, steps: Sequence[_TokenStep]) -> _Anchor | None:
    """The longest run of steps that each go one way, if there is a sieve to find it by."""
    runs = groupby(range(len(steps)), lambda at: _is_simple(steps[at]))
    run = max((list(each) for is_simple, each in runs if is_simple), key=len, default=[])
    way = [place for at in run for place in steps[at][0]]
    if len(way) < 2 or not (sieve := sieve_of(order)):
        return None
    starts = sieve.starts(way)
    found = _extended(order, Stretches(starts + 1, starts + 1), way[1:], forward=True)
    return _Anchor(_extended(order, found, way[:1], forward=False), run[0], run[-1])


def _is_simple(step: _TokenStep) -> bool:
    return len(step) == 1 and all(len(place) <= _FEW_TOKENS for place in step[0])


def _scanned(order: WordOrder, steps: Sequence[_TokenStep]) -> _Anchor:
    """The rarest step, by a look through all tokens."""
    costs = [sum(_SCAN_COST + order.share_of(way[0]) for way in step) for step in steps]
    first = last = costs.index(min(costs))
    ways = steps[first]
    if costs[first] > 2 * _SCAN_COST and len(ways) == 1:  # A common word: take a neighbour in.
        beside = (at for at in (first + 1, first - 1) if 0 <= at < len(steps))
        simple = [at for at in beside if len(steps[at]) == 1]
        first, last = sorted((first, min(simple, key=costs.__getitem__, default=first)))
        ways = [[place for [way] in steps[first : last + 1] for place in way]]
    return _Anchor(_joined([_anchored(order, way) for way in ways]), first, last)


def _anchored(order: WordOrder, way: _TokenWay) -> Stretches:
    """Comparing every token with two words is faster than following up each of a common one."""
    width = min(len(way), 2)
    past = len(order.tokens) - width + 1
    found = [np.zeros(0, np.intp)]
    for start in range(0, past, _BLOCK):
        stop = min(start + _BLOCK, past)
        fits = _among(order, order.tokens[start:stop], way[0])
        if width == 2:
            fits &= _among(order, order.tokens[start + 1 : stop + 1], way[1])
        found.append(fits.nonzero()[0] + start)
    starts = np.concatenate(found)
    return _extended(order, Stretches(starts, starts + width), way[width:], forward=True)


def _extended(order: WordOrder, found: Stretches, way: _TokenWay, *, forward: bool) -> Stretches:
    starts, stops = found
    for entries in way if forward else reversed(way):
        places = stops if forward else starts - 1
        kept = _among(order, order.tokens.take(places, mode="clip"), entries).nonzero()[0]
        kept = kept[(places[kept] >= 0) & (places[kept] < len(order.tokens))]
        starts, stops = starts[kept] - (not forward), stops[kept] + forward
    return Stretches(starts, stops)


def _joined(stretches: list[Stretches]) -> Stretches:
    if len(stretches) == 1:
        return stretches[0]
    return Stretches(*map(np.concatenate, zip(*stretches, strict=True)))


def _among(order: WordOrder, tokens: Counts, entries: Positions) -> Mask:
    if len(entries) > _FEW_TOKENS:
        accepted = np.zeros(len(order.spellings), bool)
        accepted[entries] = True
        return accepted.take(tokens)
    first, *others = entries.tolist()
    fits: Mask = tokens == first
    for entry in others:
        fits |= tokens == entry
    return fits
