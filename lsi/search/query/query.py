"""Typed text to the terms that rank and the documents that may be ranked."""

import re
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass

import numpy as np

from lsi.arrays import Mask, Spellings, Vector, Vectors
from lsi.search.query.filters import OWN_FIELDS
from lsi.search.query.restriction import restriction
from lsi.search.query.syntax import Clause, Leaf, is_bare, parse, wanted_leaves
from lsi.search.query.words import QueryWords, Typed
from lsi.search.reader.view import View
from lsi.text.folding import spellings_of
from lsi.text.words import valid


@dataclass(frozen=True)
class Query:
    counts: Mapping[int, float]  # How often each term was asked for.
    forms: dict[int, list[str]]  # Each term's words, commonest first.
    vectors: Vectors  # Each term's part of U^H q.
    sequence: Sequence[Typed]
    spellings: Spellings  # Of its words as they were typed.
    capitalised: Set[int]  # The terms that were typed with a capital or a digit.
    unknown: list[str]
    stop_words: list[str]
    allowed: Mask | None
    keeps_zeros: bool  # Whether the allowed documents are wanted even if they score zero.

    @property
    def vector(self) -> Vector:
        total: Vector = self.vectors.sum(axis=0)
        return total

    @property
    def is_literal(self) -> bool:
        """Whether it has nothing but stop words, which are then what is looked for."""
        return bool(self.stop_words) and not self.counts and not self.unknown


def highlighted(view: View, query: Query) -> dict[int, list[str]]:
    """The words that a hit marks. Stop words have no terms, and get numbers below zero."""
    if not query.is_literal:
        return query.forms
    return {
        -number: [word.lower(), word.upper(), *(row.word for row in view.lexicon.alike(word))]
        for number, word in enumerate(query.stop_words, 1)
    }


def read_query(view: View, text: str, plain: bool) -> Query:
    text = valid(text)
    clause = None if plain else _structure(view, text)
    words = QueryWords(view)
    for leaf in wanted_leaves(clause) if clause else [Leaf("word", text)]:
        if (leaf.field or "text").lower() not in ("text", "title"):
            continue
        if leaf.kind == "prefix":
            words.add_prefix(leaf.text)
        else:
            words.add_text(leaf.text)
    counts = dict(words.counts)
    return Query(
        counts=counts,
        forms=view.lexicon.forms(counts),
        vectors=view.term_vectors(
            np.fromiter(counts, np.int32), np.fromiter(counts.values(), np.float32)
        ),
        sequence=words.sequence,
        spellings=spellings_of(words.typed),
        capitalised=words.capitalised,
        unknown=list(dict.fromkeys(words.unknown)),
        stop_words=words.stop_words,
        allowed=None if clause is None else restriction(view, clause),
        keeps_zeros=clause is not None and _selects(clause),
    )


def _structure(view: View, text: str) -> Clause | None:
    def is_field(name: str) -> bool:
        return name.lower() in OWN_FIELDS or view.field(name) is not None

    analyzer = view.lexicon.analyzer
    if clause := parse(text, is_field, analyzer):
        return clause
    bare = text.strip()
    if re.fullmatch(r"\w+\?", bare) and bare[:-1].lower() in analyzer.stop_words:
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
