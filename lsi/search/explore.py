"""Looking at the latent space itself: its terms, its dimensions and its vectors."""

from collections.abc import Sequence

import numpy as np

from lsi.arrays import Columns, Counts, Scores, TermIds, Vectors
from lsi.errors import unknown_id
from lsi.records import Term, Topic
from lsi.search.query.query import Query, read_query
from lsi.search.reader.view import View
from lsi.search.scoring.cosine import unit
from lsi.search.scoring.top import NOTHING
from lsi.storage.packing import as_floats, products, scaled_lengths
from lsi.storage.word_order import NO_TERM

# What a related term that does not recur in the best passages counts as, and how much rarity does.
_UNSEEN, _RARITY_POWER = 0.1, 2
# A word in more than this share of the passages, and more than this many, names no theme.
_COMMON_SHARE, _COMMON_PASSAGES = 0.1, 10


def related_terms(view: View, query: Query, best: Columns, limit: int) -> list[Term]:
    """Rare words that lie near the query in the latent space, and recur in its ``best`` hits.

    The cosine alone favours a collection's commonest words, and the passages alone their accidents.
    """
    space = view.state.space
    terms = space.terms
    cosines = _term_cosines(view, query)
    own = space.rows_of(np.fromiter(query.counts, np.int32))
    cosines[own[own >= 0]] = 0
    recurrence = (_passages_holding(view, best, terms) + _UNSEEN) / (len(best) + _UNSEEN)
    scores = cosines.clip(min=0) * recurrence * _rarity(view, terms) ** _RARITY_POWER
    return _leading(view, scores * (cosines > NOTHING), limit, terms)


def _term_cosines(view: View, query: Query) -> Scores:
    """Between the rows of ``U S`` and the query's, which is how alike two terms' documents are."""
    space = view.state.space
    direction = unit(unit(query.vectors * space.s).sum(axis=0))
    lengths = scaled_lengths(space.u, space.s)
    cosines = np.zeros_like(lengths)
    is_seen = space.visible & (lengths > 0)
    np.divide(products(space.u, direction * space.s), lengths, cosines, where=is_seen)
    return cosines


def _passages_holding(view: View, columns: Columns, terms: TermIds) -> Counts:
    """For each term, how many of these passages hold it, beyond a first that may be chance."""
    words = view.texts.words(np.sort(columns))
    owners = words.columns.repeat(np.diff(words.starts))
    is_counted = words.terms != NO_TERM
    held, _ = np.unique([words.terms[is_counted], owners[is_counted]], axis=1)
    counts = np.bincount(held, minlength=len(view.postings.frequencies))
    return np.maximum(counts[terms] - 1, 0)


def topics(view: View, limit: int, words: int) -> list[Topic]:
    """Each end by the loadings of its words times their rarity, without the commonest words."""
    space = view.state.space
    terms = space.terms
    too_many = max(_COMMON_SHARE * view.state.columns, _COMMON_PASSAGES)
    telling = _rarity(view, terms) * (view.postings.frequencies[terms] <= too_many)
    u = as_floats(space.u)
    found = []
    for dimension, strength in enumerate(space.s[:limit].tolist()):
        loadings = u[:, dimension] * telling
        positive = _leading(view, loadings, words, terms)
        negative = [Term(word, -score) for word, score in _leading(view, -loadings, words, terms)]
        found.append(Topic(strength, positive, negative))
    return found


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
    keys = view.catalog.keys(ids)
    if unknown := [id_ for id_ in ids if id_ not in keys]:
        raise unknown_id(unknown[0])
    return [keys[id_] for id_ in ids]


def _leading(view: View, values: Scores, count: int, terms: TermIds) -> list[Term]:
    """The rows with the largest positive values, each by its commonest word."""
    found: list[Term] = []
    order = np.argsort(-values, kind="stable")
    order = order[values[order] > NOTHING]
    while len(order) and len(found) < count:  # A term whose documents have all gone has no word.
        rows, order = order[: count + 20], order[count + 20 :]
        forms = view.lexicon.forms(terms[rows].tolist())
        shown = (Term(forms[terms[r]][0], float(values[r])) for r in rows if terms[r] in forms)
        found += (term for term in shown if _is_wordlike(view, term.word))
    return found[:count]


def _rarity(view: View, terms: TermIds) -> Scores:
    """Each term's idf, as a share of the highest."""
    idf = view.postings.idf(terms)
    return idf / (float(idf.max(initial=0)) or 1)


def _is_wordlike(view: View, word: str) -> bool:
    """Bare numbers, single Latin letters and the likes of ALSO are searchable, but tell nothing."""
    if view.lexicon.resembles_stop_word(word) or (len(word) == 1 and word.isascii()):
        return False
    return any(map(str.isalpha, word))
