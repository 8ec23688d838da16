"""Typed text to the terms that rank and the documents that may be ranked."""

import re
from collections import Counter
from dataclasses import dataclass

from lsi.arrays import (
    Mask,
    Vector,
    Vectors,
)
from lsi.search.query.filters import OWN_FIELDS
from lsi.search.query.restriction import prefix_terms, restriction
from lsi.search.query.syntax import Clause, Leaf, is_bare, parse, wanted_leaves
from lsi.search.reader.lexicon import UNKNOWN
from lsi.search.reader.view import View
from lsi.text.words import normalize, valid, words

# A prefix restricts by all of its words, but ranks by only the commonest.
_PREFIX_TERMS = 10


@dataclass(frozen=True)
class Query:
    """``listed`` says that the ``allowed`` documents are wanted even if they score zero."""

    counts: Counter[int]
    forms: dict[int, list[str]]
    vectors: Vectors  # One for each of the counted terms.
    ignored: list[str]
    allowed: Mask | None
    listed: bool

    @property
    def vector(self) -> Vector:
        total: Vector = self.vectors.sum(axis=0)
        return total


def read_query(view: View, text: str, plain: bool) -> Query:
    text, lexicon = valid(text), view.lexicon
    clause = None if plain else _structure(view, text)
    leaves = list(wanted_leaves(clause)) if clause else [Leaf("word", text)]
    ranked = [leaf for leaf in leaves if (leaf.field or "text").lower() in ("text", "title")]
    typed = [word for leaf in ranked if leaf.kind != "prefix" for word in words(leaf.text)]
    terms = lexicon.terms(typed)
    counts = Counter(terms[word] for word in typed)
    for leaf in ranked:
        if leaf.kind == "prefix":
            counts.update(prefix_terms(view, leaf.text)[:_PREFIX_TERMS])
    forms = lexicon.forms(counts.keys() - {UNKNOWN})
    counts = Counter({term: n for term, n in counts.items() if term in forms})
    ignored = [word for word, term in terms.items() if term not in forms]
    if counts or clause:  # Stop words are worth a mention only when nothing else was left.
        ignored = [word for word in ignored if word not in lexicon.stop_words]
    return Query(
        counts,
        forms,
        view.term_vectors(counts),
        ignored,
        None if clause is None else restriction(view, clause),
        listed=clause is not None and _selects(clause),
    )


def suggestion(view: View, text: str, ignored: list[str]) -> str | None:
    """``text`` with its unknown words replaced by indexed ones that look like them."""
    unknown = [word for word in ignored if word not in view.lexicon.stop_words][:8]
    fixes = {word: view.lexicon.correction(word) for word in unknown}
    fixed = re.sub(r"\w+", lambda match: fixes.get(normalize(match[0])) or match[0], text)
    return fixed if fixed != text else None


def _structure(view: View, text: str) -> Clause | None:
    def is_field(name: str) -> bool:
        return name.lower() in OWN_FIELDS or view.metadata.field(name) is not None

    stop_words, bare = view.lexicon.stop_words, text.strip()
    if clause := parse(text, is_field, stop_words):
        return clause
    if re.fullmatch(r"\w+\?", bare) and bare[:-1].lower() in stop_words:
        return Leaf("phrase", bare)  # "what?" can only be meant literally.
    return None


def _selects(clause: Clause) -> bool:
    """Whether the clause names documents to find, rather than only some to leave out."""
    if isinstance(clause, Leaf):
        return True
    if clause.kind == "not":
        return False
    parts = [child for child in clause.clauses if clause.kind != "list" or not is_bare(child)]
    return (all if clause.kind == "or" else any)(map(_selects, parts or clause.clauses))
