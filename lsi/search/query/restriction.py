"""Which documents a query's syntax lets through."""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import reduce

import numpy as np

from lsi.arrays import Mask
from lsi.search.query import phrases
from lsi.search.query.filters import OWN_FIELDS
from lsi.search.query.stretches import Step
from lsi.search.query.syntax import Clause, Leaf, is_bare
from lsi.search.query.words import is_spaceless
from lsi.search.reader.texts import BODY
from lsi.search.reader.values.field import Field, Sought
from lsi.search.reader.view import View
from lsi.storage.labels import LabelKind
from lsi.text.folding import normalize, unmarked
from lsi.text.words import Compound

_KINDS = {"title": LabelKind.TITLE, "text": BODY}
_RECORDS_AT_ONCE = 500


def restriction(view: View, clause: Clause) -> Mask:
    """The columns of the documents that satisfy ``clause``, in whichever of their passages."""
    if isinstance(clause, Leaf):
        return _leaf(view, clause)
    if clause.kind == "not":
        return ~restriction(view, clause.clauses[0])
    required = [child for child in clause.clauses if clause.kind != "list" or not is_bare(child)]
    combine = np.logical_and if required and clause.kind != "or" else np.logical_or
    return reduce(combine, (restriction(view, child) for child in required or clause.clauses))


def _leaf(view: View, leaf: Leaf) -> Mask:
    field = (leaf.field or "").lower()
    if field == "id":
        ids = view.catalog.all_ids()
        test = str.startswith if leaf.kind == "prefix" else str.__eq__
        return view.mask([key for key, id_ in ids if test(id_, leaf.text)])
    if leaf.field and field not in OWN_FIELDS and (named := view.field(leaf.field)):
        return view.mask(list(_with_value(named, leaf)))
    if leaf.kind == "prefix":
        return _with_prefix(view, leaf.text, field)
    if leaf.kind == "phrase":
        return _with_phrase(view, leaf.text, field)
    return _with_words(view, leaf.text, field)


def _with_words(view: View, text: str, field: str) -> Mask:
    """Every word in any of its inflections. Stop words count only if there is nothing else."""
    lexicon = view.lexicon
    found = []
    for compound in lexicon.analyzer.compounds(text):
        ways = [
            [
                word
                for word in way
                if lexicon.terms(word).all or not lexicon.resembles_stop_word(word)
            ]
            for way in _ways_to_write(compound)
        ]
        masks = [_all(view, (_with_word(view, word, field) for word in way)) for way in ways if way]
        if len(compound.parts) > 1 and not compound.spaceless:  # It may be part of a longer one.
            typed = text[compound.parts[0].start : compound.parts[-1].end]
            masks.append(_with_phrase(view, typed, field))
        if masks:
            found.append(reduce(np.logical_or, masks))
    return _all(view, found) if found else _with_phrase(view, text, field)


def _ways_to_write(compound: Compound) -> list[list[str]]:
    """A code must be there in one piece. Of ``well-known``, the parts will do anywhere."""
    parts = [part.text for part in compound.parts]
    if compound.spaceless:
        return [[pair.text for pair in compound.wholes] or parts]
    whole = phrases.outermost(compound)
    if whole is None:
        return [parts]
    is_prose = whole == "-".join(parts) and all(len(part) > 1 and part.isalpha() for part in parts)
    return [[whole], parts] if is_prose and len(parts) > 1 else [[whole]]


def _with_word(view: View, word: str, field: str) -> Mask:
    terms = view.lexicon.terms(word).all
    candidates = _holding(view, terms)
    if not field:
        return candidates
    forms = [form for forms in view.lexicon.forms(terms).values() for form in forms]
    return _confirmed(view, [phrases.any_of(view.lexicon, forms)], candidates, field)


def _with_prefix(view: View, prefix: str, field: str) -> Mask:
    if is_spaceless(view, prefix):
        return _with_phrase(view, prefix, field)
    rows = view.words_beginning(prefix)
    words = {row.word for row in rows}
    forms = view.lexicon.forms({row.term for row in rows})
    # A term of "shaping" also stands for "shape", which shapin* does not ask for.
    certain = set() if field else {term for term in forms if words.issuperset(forms[term])}
    found = _holding(view, list(certain))
    if doubtful := [row for row in rows if row.term not in certain]:
        candidates = _holding(view, list({row.term for row in doubtful})) & ~found
        step = phrases.any_of(view.lexicon, [row.word for row in doubtful])
        found |= _confirmed(view, [step], candidates, field)
    return found


def _with_phrase(view: View, phrase: str, field: str) -> Mask:
    lexicon = view.lexicon
    compounds = list(lexicon.analyzer.compounds(phrase))
    candidates = _all(view, (_may_hold(view, compound) for compound in compounds))
    found = _confirmed(view, phrases.steps_of(lexicon, phrase), candidates, field)
    parts = [part.text for compound in compounds for part in compound.parts]
    if phrase.endswith("?") and parts and all(map(lexicon.resembles_stop_word, parts)):
        return _as_question(view, parts, found)
    return found


def _may_hold(view: View, compound: Compound) -> Mask:
    """The documents with the terms that any spelling of a compound would bring."""
    lexicon = view.lexicon

    def with_all(words: Iterable[str]) -> Mask:
        telling = (word for word in words if not lexicon.resembles_stop_word(word))
        return _all(view, (_holding(view, [row.term for row in lexicon.alike(w)]) for w in telling))

    parts = [part.text for part in compound.parts]
    if compound.spaceless:
        return with_all([pair.text for pair in compound.wholes] or parts)
    whole = phrases.outermost(compound)
    if whole is None or lexicon.analyzer.is_stop(whole):
        return with_all(parts)
    forms = [row.word for row in lexicon.alike(whole)]
    ways = {tuple(parts), (whole,), *(tuple(lexicon.analyzer.parts(form)) for form in forms)}
    return reduce(np.logical_or, map(with_all, ways))


def _as_question(view: View, words: list[str], candidates: Mask) -> Mask:
    """In "what?", the mark is all that tells it from every other "what". Only the text has it."""
    asks = re.compile(r"(?<!\w)" + r"\W+".join(re.escape(w.lower()) for w in words) + r"\?").search
    keys = np.unique(view.state.keys[candidates]).tolist()
    found = []
    for start in range(0, len(keys), _RECORDS_AT_ONCE):
        records = view.catalog.records(keys[start : start + _RECORDS_AT_ONCE])
        found += [each.key for each in records if asks(normalize(f"{each.title}\0{each.text}"))]
    return view.mask(found)


def _confirmed(view: View, steps: Sequence[Step], candidates: Mask, field: str) -> Mask:
    found = phrases.find(view, steps, candidates & view.state.alive)
    return view.documents_of(
        found.columns[found.kinds == _KINDS[field]] if field else found.columns
    )


def _holding(view: View, terms: Sequence[int]) -> Mask:
    return view.documents_of(view.postings.columns(terms))


def _all(view: View, masks: Iterable[Mask]) -> Mask:
    return reduce(np.logical_and, masks, np.ones(view.state.columns, bool))


def _with_value(field: Field, leaf: Leaf) -> Iterator[int]:
    """The documents whose value equals the text, or holds it as words."""

    def folded(text: str) -> str:
        return unmarked(normalize(text))

    ending = "" if leaf.kind == "prefix" else r"(?!\w)"
    inside = re.compile(rf"(?<![\w.]){re.escape(folded(leaf.text))}{ending}")
    yield from field.equal_to(Sought.of(leaf.text))
    for value, keys in field.keys.items():
        is_searched = isinstance(value, str) or leaf.kind == "prefix"
        if is_searched and inside.search(folded(str(value))):
            yield from keys
