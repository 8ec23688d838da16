"""Which documents a query's syntax lets through."""

import re
from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np

from lsi.arrays import (
    Mask,
)
from lsi.search.query.filters import OWN_FIELDS, equals
from lsi.search.query.syntax import Clause, Leaf, is_bare
from lsi.search.reader.lexicon import UNKNOWN
from lsi.search.reader.metadata import Value
from lsi.search.reader.view import View
from lsi.storage.rows import Record
from lsi.text.phrases import phrase_test, phrase_words
from lsi.text.words import normalize, words


def restriction(view: View, clause: Clause) -> Mask:
    """The columns of the documents that satisfy ``clause``, in whichever of their passages."""
    if isinstance(clause, Leaf):
        return _leaf(view, clause)
    if clause.kind == "not":
        return ~restriction(view, clause.clauses[0])
    required = [child for child in clause.clauses if clause.kind != "list" or not is_bare(child)]
    combine: Any = np.logical_and if required and clause.kind != "or" else np.logical_or
    return reduce(combine, (restriction(view, child) for child in required or clause.clauses))


def prefix_terms(view: View, prefix: str) -> list[int]:
    """The terms of the words that begin so, commonest first."""
    return list(dict.fromkeys(view.catalog.terms_of_prefix(normalize(prefix))))


def _leaf(view: View, leaf: Leaf) -> Mask:
    field = leaf.field and (leaf.field.lower() if leaf.field.lower() in OWN_FIELDS else leaf.field)
    if field == "id":
        ids = view.catalog.all_ids(view.last_key)
        test = str.startswith if leaf.kind == "prefix" else str.__eq__
        return view.mask([key for key, id_ in ids if test(id_, leaf.text)])
    if field and field not in OWN_FIELDS:
        return view.mask(view.metadata.keys(field, _value_test(leaf)))
    found, exact = _candidates(view, leaf)
    if exact and not field:
        return found
    holds = _text_test(view, leaf, exact)

    def passes(record: Record) -> bool:
        return (field != "text" and bool(record.title) and holds(record.title)) or (
            field != "title" and holds(record.text)
        )

    keys = np.unique(view.state.keys[found & view.state.alive]).tolist()
    pages = (view.catalog.records(keys[at : at + 500]) for at in range(0, len(keys), 500))
    return view.mask([record.key for page in pages for record in page if passes(record)])


def _candidates(view: View, leaf: Leaf) -> tuple[Mask, bool]:
    """The documents with all of the leaf's terms, and whether that is all that it asks."""

    def holding(terms: list[int]) -> Mask:
        return view.mask(view.state.keys[view.postings.columns(terms)])

    if leaf.kind == "prefix":
        # A term of "shaping" also stands for "shape", which shapin* does not ask for.
        forms, prefix = view.lexicon.forms(prefix_terms(view, leaf.text)), normalize(leaf.text)
        return holding(list(forms)), all(w.startswith(prefix) for ws in forms.values() for w in ws)
    typed = phrase_words(leaf.text) if leaf.kind == "phrase" else words(leaf.text)
    terms = view.lexicon.terms(word for word in typed if word not in view.lexicon.stop_words)
    masks = (holding([term] if term != UNKNOWN else []) for term in terms.values())
    found = reduce(np.logical_and, masks, np.ones(view.state.columns, bool))
    return found, leaf.kind == "word" and bool(terms)


def _text_test(view: View, leaf: Leaf, by_terms: bool) -> Callable[[str], bool]:
    if leaf.kind == "prefix":
        prefix = normalize(leaf.text)
        begins = re.compile(rf"(?<![a-z0-9]){re.escape(prefix)}")
        return lambda text: begins.search(normalize(text)) is not None
    if by_terms:
        terms = set(view.lexicon.terms(words(leaf.text)).values()) - {UNKNOWN}
        return lambda text: terms <= view.lexicon.count(text).keys()
    return phrase_test(leaf.text, view.lexicon.stop_words)


def _value_test(leaf: Leaf) -> Callable[[Value], object]:
    """A metadata value matches if it equals the text, or holds it as words."""
    ending = "" if leaf.kind == "prefix" else r"(?!\w)"
    inside = re.compile(rf"(?<![\w.]){re.escape(normalize(leaf.text))}{ending}")
    return lambda value: (
        equals(value, leaf.text) or (isinstance(value, str) and inside.search(normalize(value)))
    )
