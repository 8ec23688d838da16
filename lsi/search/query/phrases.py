"""Finding words in their order, unstemmed but folded, in the stored word order."""

from collections.abc import Sequence
from typing import NamedTuple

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

_SAMPLE_STRIDE = 499
_SCAN_COST = 0.003  # A look through all tokens costs as much as following up this share of them.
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
    sample = order.tokens[::_SAMPLE_STRIDE]
    costs = [
        sum(_SCAN_COST + _fits(order, sample, way[0]).mean() for way in step) if len(sample) else 0
        for step in steps
    ]
    first = last = int(np.argmin(costs))
    anchor = steps[first]
    if costs[first] > 2 * _SCAN_COST and len(anchor) == 1:  # A common word: take a neighbour in.
        if last + 1 < len(steps) and len(steps[last + 1]) == 1:
            last += 1
        elif first and len(steps[first - 1]) == 1:
            first -= 1
        anchor = [[place for [way] in steps[first : last + 1] for place in way]]
    found = _joined([_anchored(order, way) for way in anchor])
    for step in steps[last + 1 :]:
        found = _joined([_extended(order, found, way, forward=True) for way in step])
    for step in reversed(steps[:first]):
        found = _joined([_extended(order, found, way, forward=False) for way in step])
    return found


def _anchored(order: WordOrder, way: Way) -> _Stretches:
    """Comparing every token with two words is faster than following up each of a common one."""
    width = min(len(way), 2)
    past = len(order.tokens) - width + 1
    found = [np.zeros(0, np.intp)]
    entries = [order.entries_of(spellings) for spellings in way[:width]]
    for start in range(0, past, _BLOCK):
        stop = min(start + _BLOCK, past)
        fits = _among(order, order.tokens[start:stop], entries[0])
        if width == 2:
            fits &= _among(order, order.tokens[start + 1 : stop + 1], entries[1])
        found.append(fits.nonzero()[0] + start)
    starts = np.concatenate(found)
    return _extended(order, _Stretches(starts, starts + width), way[width:], forward=True)


def _extended(order: WordOrder, found: _Stretches, way: Way, *, forward: bool) -> _Stretches:
    starts, stops = found
    for spellings in way if forward else reversed(way):
        places = stops if forward else starts - 1
        kept = _fits(order, order.tokens.take(places, mode="clip"), spellings)
        kept &= (places >= 0) & (places < len(order.tokens))
        starts, stops = starts[kept] - (not forward), stops[kept] + forward
    return _Stretches(starts, stops)


def _joined(stretches: list[_Stretches]) -> _Stretches:
    return _Stretches(*map(np.concatenate, zip(*stretches, strict=True)))


def _fits(order: WordOrder, tokens: Counts, spellings: Spellings) -> Mask:
    """Which of ``tokens`` have one of these spellings."""
    return _among(order, tokens, order.entries_of(spellings))


def _among(order: WordOrder, tokens: Counts, entries: Positions) -> Mask:
    if len(entries) > _FEW_TOKENS:
        accepted = np.zeros(len(order.spellings), bool)
        accepted[entries] = True
        return accepted.take(tokens)
    first, *others = entries.tolist() or [-1]
    fits: Mask = tokens == first
    for entry in others:
        fits |= tokens == entry
    return fits
