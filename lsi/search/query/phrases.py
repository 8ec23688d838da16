"""Finding words in their order, unstemmed but folded, in the stored word order."""

from collections.abc import Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from lsi.arrays import Bytes, Columns, Counts, Mask, Positions, Spellings
from lsi.parallel import thread_map
from lsi.search.reader.lexicon import Lexicon
from lsi.search.reader.texts import BODY, Texts
from lsi.search.reader.view import View
from lsi.storage.word_order import WordOrder
from lsi.text.folding import spellings_of
from lsi.text.words import Compound

# A way is a sequence of places, each with the spellings that may stand there. A step of a phrase
# can go several ways, as wi-fi is two words or one.
Way = Sequence[Spellings]
Step = Sequence[Way]
# The same, with the tokens of one word order in place of spellings.
_TokenWay = Sequence[Positions]

_SCAN_COST = 0.002  # A look through all tokens costs as much as following up this share of them.
_BLOCK = 1 << 19  # Tokens that stay in the cache.
_TOKENS_FOR_THREADS = 4_000_000
_FEW_TOKENS = 4  # Up to here, comparing with each is faster than a table.


class Occurrences(NamedTuple):
    columns: Columns  # The column in which each begins,
    kinds: Bytes  # the kind of text,
    is_whole: Mask  # and whether it is all of that text.


class _Stretches(NamedTuple):
    starts: Positions
    stops: Positions


class _Search(NamedTuple):
    spelt: list[list[list[bytes]]]
    candidates: Mask
    found: Occurrences


# A phrase of stop words is asked for twice running: to choose the documents, and to score them.
_latest: WeakKeyDictionary[View, _Search] = WeakKeyDictionary()


def steps_of(lexicon: Lexicon, phrase: str) -> list[Step]:
    steps: list[Step] = []
    for compound in lexicon.analyzer.compounds(phrase):
        if compound.spaceless or not (whole := outermost(compound)):
            steps += [[_way([part.text])] for part in compound.parts]
            continue
        is_stop = lexicon.analyzer.is_stop(whole)  # Nobody who types "the" is after t-h-e.
        forms = [] if is_stop else [row.word for row in lexicon.alike(whole)]
        sequences = {tuple(lexicon.analyzer.parts(form)) for form in forms}
        sequences |= {(whole,), tuple(part.text for part in compound.parts)}
        distinct = {spellings_of(words).tobytes(): words for words in sequences if words}
        steps.append([_way(words) for words in distinct.values()])
    return steps


def any_of(lexicon: Lexicon, words: Sequence[str]) -> Step:
    """The step that each of these indexed words takes."""
    sequences = [lexicon.analyzer.parts(word) for word in words]
    single = {parts[0] for parts in sequences if len(parts) == 1}
    longer = [parts for parts in sequences if len(parts) > 1 and parts[0] not in single]
    return [[spellings_of(single)], *map(_way, longer)]


def outermost(compound: Compound) -> str | None:
    """The word that spans all of a compound, if there is one."""
    longest = (compound.wholes or compound.parts)[-1]
    spans_all = (longest.start, longest.end) == (compound.parts[0].start, compound.parts[-1].end)
    return longest.text if spans_all else None


def find(view: View, steps: Sequence[Step], candidates: Mask) -> Occurrences:
    """Every occurrence in the ``candidates``, which must hold all of each document's columns."""
    spelt = [[[place.tobytes() for place in way] for way in step] for step in steps]
    latest = _latest.get(view)
    if latest and latest.spelt == spelt and latest.candidates[candidates].all():
        columns, kinds, is_whole = latest.found
        kept = candidates[columns]
        return Occurrences(columns[kept], kinds[kept], is_whole[kept])
    found = _scanned(view, steps, candidates)
    _latest[view] = _Search(spelt, candidates, found)
    return found


def _scanned(view: View, steps: Sequence[Step], candidates: Mask) -> Occurrences:
    found = [Occurrences(np.zeros(0, np.intp), np.zeros(0, np.uint8), np.zeros(0, bool))]
    if steps:
        held = list(view.texts.holding(candidates))
        is_much = sum(len(texts.order.tokens) for texts in held) > _TOKENS_FOR_THREADS
        found += thread_map(lambda each: _find(view, each, steps, candidates), held, worth=is_much)
    return Occurrences(*map(np.concatenate, zip(*found, strict=True)))


def _way(words: Sequence[str]) -> Way:
    return list(spellings_of(words)[:, None])


def _find(view: View, texts: Texts, steps: Sequence[Step], candidates: Mask) -> Occurrences:
    order, keys = texts.order, view.state.keys
    starts, stops = _stretches(order, steps)
    first = order.starts.searchsorted(starts.astype(order.starts.dtype), "right") - 1
    last = order.starts.searchsorted(stops.astype(order.starts.dtype), "left") - 1
    # A phrase may run on from one passage into the next, but into nothing else.
    runs_on = (texts.kinds[last] == BODY) & (
        keys[texts.columns[first]] == keys[texts.columns[last]]
    )
    kept = ((first == last) | runs_on) & candidates[texts.columns[first]]
    is_whole = (starts == order.starts[first]) & (stops == order.starts[first + 1])
    return Occurrences(texts.columns[first[kept]], texts.kinds[first[kept]], is_whole[kept])


def _stretches(order: WordOrder, steps: Sequence[Step]) -> _Stretches:
    """Begin at the step that is cheapest to find, and grow outwards from there."""
    in_tokens = [[list(map(order.entries_of, way)) for way in step] for step in steps]
    in_tokens = [[way for way in step if all(map(len, way))] for step in in_tokens]
    if not all(in_tokens):
        return _Stretches(np.zeros(0, np.intp), np.zeros(0, np.intp))
    costs = [sum(_SCAN_COST + order.share_of(way[0]) for way in step) for step in in_tokens]
    first = last = costs.index(min(costs))
    anchor = in_tokens[first]
    if costs[first] > 2 * _SCAN_COST and len(anchor) == 1:  # A common word: take a neighbour in.
        beside = (at for at in (first + 1, first - 1) if 0 <= at < len(steps))
        simple = [at for at in beside if len(in_tokens[at]) == 1]
        first, last = sorted((first, min(simple, key=costs.__getitem__, default=first)))
        anchor = [[place for [way] in in_tokens[first : last + 1] for place in way]]
    found = _joined([_anchored(order, way) for way in anchor])
    for step in in_tokens[last + 1 :]:
        found = _joined([_extended(order, found, way, forward=True) for way in step])
    for step in reversed(in_tokens[:first]):
        found = _joined([_extended(order, found, way, forward=False) for way in step])
    return found


def _anchored(order: WordOrder, way: _TokenWay) -> _Stretches:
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
    return _extended(order, _Stretches(starts, starts + width), way[width:], forward=True)


def _extended(order: WordOrder, found: _Stretches, way: _TokenWay, *, forward: bool) -> _Stretches:
    starts, stops = found
    for entries in way if forward else reversed(way):
        places = stops if forward else starts - 1
        kept = _among(order, order.tokens.take(places, mode="clip"), entries).nonzero()[0]
        kept = kept[(places[kept] >= 0) & (places[kept] < len(order.tokens))]
        starts, stops = starts[kept] - (not forward), stops[kept] + forward
    return _Stretches(starts, stops)


def _joined(stretches: list[_Stretches]) -> _Stretches:
    if len(stretches) == 1:
        return stretches[0]
    return _Stretches(*map(np.concatenate, zip(*stretches, strict=True)))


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
