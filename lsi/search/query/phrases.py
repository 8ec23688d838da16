"""Finding words in their order, unstemmed but folded, in the stored word order."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from lsi.arrays import Bytes, Columns, Mask
from lsi.parallel import thread_map
from lsi.search.query.stretches import Step, Way, cost_of, stretches_of
from lsi.search.reader.lexicon import Lexicon
from lsi.search.reader.texts import BODY, Texts
from lsi.search.reader.view import View
from lsi.text.folding import spellings_of
from lsi.text.words import Compound

_TOKENS_FOR_THREADS = 4_000_000


class Occurrences(NamedTuple):
    columns: Columns  # The column in which each begins,
    kinds: Bytes  # the kind of text,
    is_whole: Mask  # and whether it is all of that text.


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
        cost = partial(cost_of, steps)
        held = list(view.texts.holding(candidates, cost))
        is_much = sum(cost(texts.order) for texts in held) > _TOKENS_FOR_THREADS
        found += thread_map(lambda each: _find(view, each, steps, candidates), held, worth=is_much)
    return Occurrences(*map(np.concatenate, zip(*found, strict=True)))


def _way(words: Sequence[str]) -> Way:
    return list(spellings_of(words)[:, None])


def _find(view: View, texts: Texts, steps: Sequence[Step], candidates: Mask) -> Occurrences:
    order, keys = texts.order, view.state.keys
    starts, stops = stretches_of(order, steps)
    first = order.starts.searchsorted(starts.astype(order.starts.dtype), "right") - 1
    last = order.starts.searchsorted(stops.astype(order.starts.dtype), "left") - 1
    # A phrase may run on from one passage into the next, but into nothing else.
    runs_on = (texts.kinds[last] == BODY) & (
        keys[texts.columns[first]] == keys[texts.columns[last]]
    )
    kept = ((first == last) | runs_on) & candidates[texts.columns[first]]
    is_whole = (starts == order.starts[first]) & (stops == order.starts[first + 1])
    return Occurrences(texts.columns[first[kept]], texts.kinds[first[kept]], is_whole[kept])
