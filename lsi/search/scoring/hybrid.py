"""The default ranking: BM25 blended with the latent cosine, then again with feedback.

docs/ranking.md gives the formula, and what each part of it is worth.
"""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from lsi.arrays import (
    Columns,
    Mask,
    Scores,
    Vector,
    Weights,
)
from lsi.search.reader.view import View
from lsi.search.scoring.bm25 import Bm25
from lsi.search.scoring.cosine import Cosine, unit
from lsi.search.scoring.top import NOTHING, Estimates, best


@dataclass(frozen=True)
class Blend:
    """The constants of the formula, the same for every collection."""

    trust_gain: float = 1.8
    trust_power: float = 1.5
    max_trust: float = 0.65
    taper: float = 1.0
    feedback_documents: int = 5
    feedback_sharpness: float = 8
    feedback_terms: int = 30
    lexical_feedback: float = 0.2
    latent_feedback: float = 1.5
    unique_share: float = 0.2


@dataclass(frozen=True)
class Pass:
    """One scoring of every column, and what went into it."""

    scores: Estimates
    weights: Mapping[int, float]  # Of each term in the BM25 part, on the scale of the scores.
    direction: Vector
    unique: Columns  # The columns that got the bonus for a unique word.


class Hybrid:
    def __init__(self, view: View, bm25: Bm25, blend: Blend) -> None:
        self.view = view
        self.blend = blend
        self.bm25 = bm25
        state = view.state
        # Where nothing was cut off, the dimensions have no order of merit.
        self.cosine = Cosine(state, blend.taper if state.captured < 0.999 else 0)
        self.trust = min(blend.max_trust, blend.trust_gain * state.captured**blend.trust_power)

    def score(self, counts: Mapping[int, int], vector: Vector, allowed: Mask | None) -> Pass:
        blend, direction = self.blend, self.cosine.direction(vector)
        query = _normalised(
            {term: n**0.5 for term, n in counts.items()}, 1 - blend.lexical_feedback
        )
        lexical = self.bm25.scores(query)
        if blend.feedback_documents and counts:
            first = self._blended(lexical * self._scale(lexical), direction)
            columns, scores = best(first, self.view.state.keys, blend.feedback_documents, allowed)
            if len(columns):
                say = (scores / scores[0]) ** blend.feedback_sharpness
                say /= say.sum()
                expansion = self._expansion(columns, say)
                lexical += self.bm25.scores(expansion)
                query = {t: query.get(t, 0) + expansion.get(t, 0) for t in query | expansion}
                pull = say @ self.cosine.directions(columns)
                direction = unit(direction + blend.latent_feedback * pull)
        scale, unique = self._scale(lexical), self._unique(list(counts))
        lexical *= scale
        lexical[unique] += 1
        weights = {term: weight * scale for term, weight in query.items()}
        return Pass(self._blended(lexical, direction), weights, direction, unique)

    def _scale(self, lexical: Scores) -> float:
        return (1 - self.trust) / (float(lexical.max(initial=0)) or 1)

    def _blended(self, lexical: Scores, direction: Vector) -> Estimates:
        """The latent part lies between zero and the trust, which can settle the top unscanned."""
        trust = self.trust
        if not direction.any():
            return Estimates.known(lexical)

        def exact(columns: Columns) -> Scores:
            scores: Scores = trust * np.maximum(self.cosine.of(direction, columns), 0)
            scores += lexical[columns]
            return scores

        def scanned() -> Estimates:
            [latent] = self.cosine.scores([direction])
            estimates = lexical + trust * np.maximum(latent.values, 0)
            return Estimates(estimates, trust * latent.margin + NOTHING, exact)

        return Estimates(lexical + trust / 2, trust / 2 + NOTHING, exact, scanned)

    def _expansion(self, columns: Columns, say: Weights) -> dict[int, float]:
        """The most telling terms of the top passages, weighted by their share of those."""
        shares: Counter[int] = Counter()
        for text, weight in zip(self.view.passages(columns), say.tolist(), strict=True):
            shares.update(_normalised(self.view.lexicon.count(text), weight))
        terms = list(shares)
        merit = self.bm25.idf(terms) * list(shares.values())
        chosen = np.argsort(-merit, kind="stable")[: self.blend.feedback_terms].tolist()
        return _normalised(
            {terms[i]: shares[terms[i]] for i in chosen}, self.blend.lexical_feedback
        )

    def _unique(self, terms: list[int]) -> Columns:
        """The columns with a word that no other document has, if the query is much about it.

        In a long query, a word that happens to occur once is as likely a slip as a name.
        """
        idf, keys = self.bm25.idf(terms), self.view.state.keys
        weighty = np.array(terms)[idf >= self.blend.unique_share * idf.sum()]
        found = (self.view.postings.columns([term]) for term in weighty.tolist())
        alone = [
            columns for columns in found if len(columns) and keys[columns[0]] == keys[columns[-1]]
        ]
        return np.concatenate([np.zeros(0, np.intp), *alone])


def _normalised(weights: Mapping[int, float], total: float) -> dict[int, float]:
    scale = total / (sum(weights.values()) or 1)
    return {term: weight * scale for term, weight in weights.items()}
