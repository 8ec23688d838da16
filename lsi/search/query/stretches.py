"""Where the steps of a phrase follow each other among the tokens of one word order."""

import math
from collections.abc import Sequence
from itertools import chain, product
from typing import NamedTuple

import numpy as np

from lsi.arrays import Counts, Mask, Positions, Spellings
from lsi.search.reader.sieve import SIEVED_WORDS, has_sieve, request_sieve
from lsi.storage.word_order import WordOrder

# A way is a sequence of places, each with the spellings that may stand there. A step of a phrase
# can go several ways, as wi-fi is two words or one.
Way = Sequence[Spellings]
Step = Sequence[Way]
# The same, with the tokens of one word order in place of spellings.
_TokenWay = Sequence[Positions]
_TokenStep = Sequence[_TokenWay]

_SCAN_COST = 0.002  # A look through all tokens costs as much as following up this share of them.
_SIEVE_GAIN = 15  # A guess at how many times as fast as that a sieve is.
_MAX_OPENINGS = 64  # The ways to begin a phrase that a sieve is asked about.
_TOKENS_AT_ONCE = 1 << 19  # They stay in the cache.
_FEW_TOKENS = 4  # Up to here, comparing with each is faster than a table.


class Stretches(NamedTuple):
    starts: Positions
    stops: Positions


class _Anchor(NamedTuple):
    """Where some of the steps are found."""

    found: Stretches
    steps: slice


def stretches_of(order: WordOrder, steps: Sequence[Step]) -> Stretches:
    """Begin with the steps that are cheapest to find, and grow outwards from there."""
    in_tokens = [[list(map(order.entries_of, way)) for way in step] for step in steps]
    in_tokens = [[way for way in step if all(map(len, way))] for step in in_tokens]
    if not all(in_tokens):
        return Stretches(np.zeros(0, np.intp), np.zeros(0, np.intp))
    found, done = _sieved(order, in_tokens) or _scanned(order, in_tokens)
    for step in in_tokens[done.stop :]:
        found = _joined([_extended(order, found, way, forward=True) for way in step])
    for step in reversed(in_tokens[: done.start]):
        found = _joined([_extended(order, found, way, forward=False) for way in step])
    return found


def cost_of(steps: Sequence[Step], order: WordOrder) -> int:
    """About how many tokens ``stretches_of`` will look through."""
    is_sieved = len(steps) > 1 and has_sieve(order)
    return len(order.tokens) // (_SIEVE_GAIN if is_sieved else 1)


def _sieved(order: WordOrder, steps: Sequence[_TokenStep]) -> _Anchor | None:
    """Wherever the first step may begin, if there is a sieve to tell."""
    first_steps = steps[:SIEVED_WORDS]
    if len(steps) < 2 or math.prod(map(len, first_steps)) > _MAX_OPENINGS:
        return None
    if not (sieve := request_sieve(order)):
        return None
    starts = sieve.starts([list(chain(*ways)) for ways in product(*first_steps)])
    return _Anchor(Stretches(starts, starts), slice(0, 0))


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
    return _Anchor(_joined([_anchored(order, way) for way in ways]), slice(first, last + 1))


def _anchored(order: WordOrder, way: _TokenWay) -> Stretches:
    """Comparing every token with two words is faster than following up each of a common one."""
    width = min(len(way), 2)
    past = len(order.tokens) - width + 1
    found = [np.zeros(0, np.intp)]
    for start in range(0, past, _TOKENS_AT_ONCE):
        stop = min(start + _TOKENS_AT_ONCE, past)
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
        kept = kept[places[kept] < len(order.tokens) if forward else places[kept] >= 0]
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
