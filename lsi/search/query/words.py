"""The words of a query to the terms that rank."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from lsi.search.reader.lexicon import Terms
from lsi.search.reader.view import View
from lsi.text.words import Compound

# How much a word with other marks than those typed counts, at most.
_VARIANT_WEIGHT = 0.5
# A prefix restricts by all of its words, but ranks by only the commonest.
_PREFIX_TERMS = 10


class Typed(NamedTuple):
    """A word of the query that is no stop word."""

    terms: tuple[int, ...]
    position: int  # Among all of its words.


class QueryWords:
    """Collects the terms of the stretches of a query that rank."""

    def __init__(self, view: View) -> None:
        self.counts: dict[int, float] = defaultdict(float)
        self.sequence: list[Typed] = []
        self.typed: list[str] = []
        self.capitalised: set[int] = set()  # The terms of words with a capital or a digit.
        self.unknown: list[str] = []
        self.stop_words: list[str] = []
        self._view = view

    def add_text(self, text: str) -> None:
        analyzer = self._view.lexicon.analyzer
        text = analyzer.without_shouting(text)
        compounds = list(analyzer.compounds(text))
        for compound in compounds:
            self._add_compound(compound)
            for word in (*compound.parts, *compound.wholes):
                if text[word.start].isupper() or any(map(str.isdigit, word.text)):
                    self.capitalised.update(self._view.lexicon.terms(word.text).exact)
        self._add_neighbours(compounds)

    def add_prefix(self, prefix: str) -> None:
        if is_spaceless(self._view, prefix):
            self.add_text(prefix)
            return
        terms = dict.fromkeys(row.term for row in self._view.words_beginning(prefix))
        commonest = tuple(terms)[:_PREFIX_TERMS]
        self._count(Terms(commonest))
        self.sequence.append(Typed(commonest, len(self.typed)))
        self.typed.append(prefix)

    def _add_compound(self, compound: Compound) -> None:
        lexicon = self._view.lexicon
        wholes = [(whole, lexicon.terms(whole.text)) for whole in compound.wholes]
        known = [whole for whole, terms in wholes if terms.all]
        for _, terms in wholes:
            self._count(terms)
        for part in compound.parts:
            terms = lexicon.terms(part.text)
            covering = [whole for whole in known if whole.start <= part.start < whole.end]
            if terms.all:
                self._count(terms)
                self.sequence.append(Typed(terms.all, len(self.typed)))
            elif lexicon.resembles_stop_word(part.text):
                self.stop_words.append(part.text)
            elif covering:  # A whole takes over the weight of a part that no document has.
                self._count(lexicon.terms(covering[0].text))
            else:
                self.unknown.append(part.text)
                self.sequence.append(Typed((), len(self.typed)))
            self.typed.append(part.text)
        letters = [part.text for part in compound.parts]
        if (
            compound.spaceless
            and wholes
            and not known
            and all(map(lexicon.analyzer.is_stop, letters))
        ):
            self.unknown.append("".join(letters))

    def _add_neighbours(self, compounds: Iterable[Compound]) -> None:
        """An unknown word may be half of one that the index has whole: wi fi, RX 450."""
        lexicon = self._view.lexicon
        for before, after in pairwise(compounds):
            halves = before.parts[-1].text, after.parts[0].text
            if not any(half in self.unknown for half in halves):
                continue
            if all(map(str.isdigit, halves)) or any(map(lexicon.resembles_stop_word, halves)):
                continue
            if (whole := lexicon.terms("".join(halves))).exact:
                self._count(whole)
                self.unknown = [word for word in self.unknown if word not in halves]

    def _count(self, terms: Terms) -> None:
        for term in terms.exact:
            self.counts[term] += 1
        if terms.variants:  # Even a rare variant must not outweigh the word as it was typed.
            own, *others = self._view.postings.idf(terms.all).tolist()
            for term, idf in zip(terms.variants, others, strict=True):
                self.counts[term] += _VARIANT_WEIGHT * min(1, own / idf)


def is_spaceless(view: View, prefix: str) -> bool:
    """In a script without spaces no word has a known start, so a prefix is just a phrase."""
    return any(compound.spaceless for compound in view.lexicon.analyzer.compounds(prefix))
