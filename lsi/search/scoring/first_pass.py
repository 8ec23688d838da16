"""The default ranking's first score for each passage: by words, labels and the latent space."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np

from lsi.arrays import Columns, Mask, Scores, Sums, Vector, Vectors, distinct
from lsi.forking import cached_property
from lsi.search.query.query import Query
from lsi.search.reader.view import View
from lsi.search.scoring.blend import Blend
from lsi.search.scoring.bm25 import Bm25
from lsi.search.scoring.cosine import Cosine, Points, unit
from lsi.search.scoring.labels import label_scores
from lsi.search.scoring.top import NOTHING, Estimates, highest

_TRUST_POWER = 1.5
_MAX_CHANCE = 0.3
_UNIQUE = 2  # About what a document with all the other words of the query can reach.
# The words leave doubt as far as this many documents score like the first, but always some.
_RIVALS, _LEAST_DOUBT = 5, 0.1


class LatentSide:
    """What the first pass keeps from query to query."""

    def __init__(self, view: View, blend: Blend) -> None:
        captured = view.state.captured
        self.cosine = Cosine(view.state, blend.taper)
        # A space that holds little of its matrix is blunt. One that holds all has learnt nothing.
        self.trust = min(
            blend.max_trust,
            blend.trust_gain * captured**_TRUST_POWER,
            blend.trust_near_full_rank * max(1 - captured, 0),
        )
        self.chance = min(
            blend.chance_cosine / math.sqrt(len(view.state.space.s) or 1), _MAX_CHANCE
        )
        self._view = view

    def of_documents(self, direction: Vector) -> Scores:
        """For every column, the cosine of its document as a whole."""
        cosines: Scores = self._document_directions @ direction
        return cosines[self._view.documents.numbers]

    @cached_property
    def _document_directions(self) -> Vectors:
        return unit(self.cosine.summed_directions(self._view.documents.starts))


class FirstPass:
    """``estimates`` is ``(1 - trust) * (BM25 + labels) + trust * cosine + unique``."""

    def __init__(
        self,
        view: View,
        bm25: Bm25,
        latent: LatentSide,
        blend: Blend,
        query: Query,
        live: Mask | None,
    ) -> None:
        self._view = view
        self._bm25 = bm25
        self._latent = latent
        self._blend = blend
        self._query = query
        terms = list(query.counts)
        counts = np.fromiter(query.counts.values(), float)
        weights = np.minimum(counts, np.sqrt(counts))  # A repeated word counts less and less.
        self._weights = dict(zip(terms, weights.tolist(), strict=True))
        gains = weights * view.postings.idf(terms)
        self.shares: Sums = gains / gains.sum()
        self._whole = blend.whole_document if view.is_split else 0
        self.direction = latent.cosine.direction(query.vector)
        self._of_documents = latent.of_documents(self.direction) if self._whole else None

        passages, documents = self._both_bm25s(self._weights)
        self.top_bm25 = float(passages.max(initial=0)) or 1
        self._top_of_documents = float(documents.max(initial=0)) or 1
        lexical = self._mixed(passages, documents)
        self._labels = None
        if len(view.postings.labels.columns):
            match = label_scores(view, terms, self.shares)
            self._labels = match * np.float32(blend.labels)
            self._labels += np.square(np.square(match)) * np.float32(blend.whole_label)
            lexical += self._labels

        self.trust = latent.trust * _doubt(lexical, view, live) ** blend.doubt_power
        self._unique = self._unique_columns(terms)
        lexical *= np.float32(1 - self.trust)
        lexical[self._unique] += _UNIQUE
        self._lexical = lexical

    def scores(self, columns: Columns, points: Points) -> Scores:
        """Of these columns, which lie at these points."""
        return self._lexical[columns] + self._latent_part(points.cosines(self.direction), columns)

    def parts(self, columns: Columns) -> Iterator[tuple[str, Scores]]:
        """The named parts whose sum is the score of each of these columns."""
        for term, weight in self._weights.items():
            scores = self._mixed(*self._both_bm25s({term: weight}))[columns]
            yield f"bm25:{self._query.forms[term][0]}", (1 - self.trust) * scores
        if self._labels is not None:
            yield "title", (1 - self.trust) * self._labels[columns]
        yield "latent", self._latent_part(self._latent.cosine.of(self.direction, columns), columns)
        yield "unique", np.isin(columns, self._unique) * np.float32(_UNIQUE)

    def _both_bm25s(self, weights: Mapping[int, float]) -> tuple[Scores, Scores]:
        passages = self._bm25.of_passages(weights)
        return passages, self._bm25.of_documents(weights) if self._whole else passages[:0]

    def _mixed(self, passages: Scores, documents: Scores) -> Scores:
        mixed = passages * np.float32((1 - self._whole) / self.top_bm25)
        if self._whole:
            mixed += documents * np.float32(self._whole / self._top_of_documents)
        return mixed

    @property
    def estimates(self) -> Estimates:
        """The latent part lies between zero and the trust, which can settle the top unscanned."""
        if not (self.trust and self.direction.any()):
            return Estimates.known(self._lexical)
        half = self.trust / 2
        return Estimates(self._lexical, half + NOTHING, self._exact, self._scanned, bias=half)

    def _exact(self, columns: Columns) -> Scores:
        return self.scores(columns, self._latent.cosine.points(columns))

    def _scanned(self) -> Estimates:
        cosines = self._latent.cosine.scores(self.direction)
        values = self._lexical + self._latent_part(cosines.values, slice(None))
        margin = 2 * self.trust * cosines.margin  # The steepest that the latent part rises.
        return Estimates(values, margin + NOTHING, self._exact)

    def _latent_part(self, cosines: Scores, columns: Columns | slice) -> Scores:
        """A cosine that chance could give makes no hit. From twice that, it counts in full."""
        floor = self._latent.chance
        if self._of_documents is not None:
            cosines = (1 - self._whole) * cosines + self._whole * self._of_documents[columns]
        part: Scores = np.maximum(np.minimum(cosines, 2 * (cosines - np.float32(floor))), 0)
        part *= np.float32(self.trust)
        return part

    def _unique_columns(self, terms: list[int]) -> Columns:
        """The columns with words that no other document has, if the query is much about those.

        In a long query, a word that happens to occur once is as likely a slip as a name.
        """
        keys = self._view.state.keys
        longest = self._view.most_passages
        columns: dict[int, list[int]] = defaultdict(list)  # These two are by the document's key.
        evidence: dict[int, float] = defaultdict(float)
        for term, share in zip(terms, self.shares.tolist(), strict=True):
            if self._view.postings.frequencies[term] > longest + len(self._view.state.dead):
                continue
            found = self._view.postings.columns([term]).tolist()
            if found and keys[found[0]] == keys[found[-1]]:
                is_name = term in self._query.capitalised
                needed = self._blend.unique_name_share if is_name else self._blend.unique_share
                columns[keys[found[0]]] += found
                evidence[keys[found[0]]] += share / needed
        chosen = [column for key in columns if evidence[key] >= 1 for column in columns[key]]
        return distinct(np.array(chosen, np.intp))


def _doubt(lexical: Scores, view: View, live: Mask | None) -> float:
    """Near one if the best documents score alike by their words, and low if one stands clear."""
    scores = lexical if live is None else lexical * live
    if view.is_split:
        scores = np.maximum.reduceat(scores, view.documents.starts)
    rivals = highest(scores, _RIVALS)
    are_enough = len(rivals) == _RIVALS and rivals[-1] > NOTHING
    return max(float(rivals[-1] / rivals[0]) if are_enough else 0, _LEAST_DOUBT)
