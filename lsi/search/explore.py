"""Looking at the latent space itself: its terms, its dimensions and its vectors."""

from collections.abc import Sequence

import numpy as np

from lsi.arrays import (
    Scores,
    TermIds,
    Vectors,
)
from lsi.errors import unknown_id
from lsi.records import Term, Topic
from lsi.search.query.query import read_query
from lsi.search.reader.view import View
from lsi.search.scoring.cosine import unit
from lsi.search.scoring.top import NOTHING
from lsi.storage.state import scaled_lengths


def related_terms(view: View, text: str, limit: int) -> list[Term]:
    """By the cosine between rows of ``U S``, which is how alike two terms' documents are."""
    space, query = view.state.space, read_query(view, text, plain=True)
    direction = unit(unit(query.vectors * space.s).sum(axis=0))
    lengths = scaled_lengths(space.u, space.s)
    usable = space.visible & (lengths > 0)
    cosines = np.divide(
        space.u @ (direction * space.s), lengths, np.zeros_like(lengths), where=usable
    )
    own = space.rows_of(np.fromiter(query.counts, np.int32))
    cosines[own[own >= 0]] = 0
    return _leading(view, cosines, limit, space.terms)


def topics(view: View, limit: int, words: int) -> list[Topic]:
    space, terms = view.state.space, view.state.space.terms
    return [
        Topic(
            strength,
            _leading(view, column, words, terms),
            [Term(word, -score) for word, score in _leading(view, -column, words, terms)],
        )
        for strength, column in zip(space.s[:limit].tolist(), space.u.T, strict=False)
    ]


def document_vectors(view: View, ids: Sequence[str] | None) -> Vectors:
    """A split document's vector is the mean of its passages'."""
    state = view.state
    keys = np.unique(state.keys[state.alive]) if ids is None else np.array(keys_of(view, ids), int)
    starts, stops = state.keys.searchsorted(keys), state.keys.searchsorted(keys, "right")
    vectors: Vectors = state.v_of(starts)
    for row in np.flatnonzero(stops - starts > 1):
        vectors[row] = state.v_of(np.arange(starts[row], stops[row])).mean(axis=0)
    vectors *= state.space.s
    return vectors


def query_vectors(view: View, texts: Sequence[str]) -> Vectors:
    vectors = [read_query(view, text, plain=True).vector for text in texts]
    return np.array(vectors, np.float32).reshape(len(texts), len(view.state.space.s))


def keys_of(view: View, ids: Sequence[str]) -> list[int]:
    stored = view.catalog.find(ids, view.last_key)
    if unknown := [id_ for id_ in ids if id_ not in stored]:
        raise unknown_id(unknown[0])
    return [stored[id_].key for id_ in ids]


def _leading(view: View, values: Scores, count: int, terms: TermIds) -> list[Term]:
    """The rows with the largest positive values, each by its commonest word."""
    order, found = np.argsort(-values, kind="stable"), list[Term]()
    order = order[values[order] > NOTHING]
    while len(order) and len(found) < count:  # A term whose documents have all gone has no word.
        rows, order = order[: count + 20], order[count + 20 :]
        forms = view.lexicon.forms(terms[rows].tolist())
        shown = (Term(forms[terms[r]][0], float(values[r])) for r in rows if terms[r] in forms)
        found += (term for term in shown if _is_wordlike(term.word))
    return found[:count]


def _is_wordlike(word: str) -> bool:
    """Bare numbers and single Latin letters are searchable, but tell a reader nothing."""
    return any(map(str.isalpha, word)) and not (len(word) == 1 and word.isascii())
