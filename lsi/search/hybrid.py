"""The default ranking: BM25 blended with the latent cosine, then again with feedback.

docs/ranking.md gives the formula, and what each part of it is worth.
"""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lsi.search.bm25 import Bm25
from lsi.search.cosine import Cosine, unit
from lsi.search.scores import Scores, best
from lsi.search.view import View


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

    scores: Scores
    weights: Mapping[int, float]  # Of each term in the BM25 part, on the scale of the scores.
    direction: NDArray[Any]
    unique: NDArray[Any]  # The columns that got the bonus for a unique word.


class Hybrid:
    def __init__(self, view: View, blend: Blend) -> None:
        self.view, self.blend, state = view, blend, view.state
        self.bm25: Bm25 = view.bm25
        # Where nothing was cut off, the dimensions have no order of merit.
        self.cosine = Cosine(state, blend.taper if state.captured < 0.999 else 0)
        self.trust = min(blend.max_trust, blend.trust_gain * state.captured**blend.trust_power)

    def score(
        self, counts: Mapping[int, int], vector: NDArray[Any], allowed: NDArray[np.bool_] | None
    ) -> Pass:
        blend, direction = self.blend, self.cosine.direction(vector)
        query = _normalised(
            {term: n**0.5 for term, n in counts.items()}, 1 - blend.lexical_feedback
        )
        if blend.feedback_documents and counts:
            first = self._pass(query, direction).scores
            columns, scores = best(first, self.view.state.keys, blend.feedback_documents, allowed)
            if len(columns):
                say = (scores / scores[0]) ** blend.feedback_sharpness
                say /= say.sum()
                for term, weight in self._expansion(columns, say).items():
                    query[term] = query.get(term, 0) + weight
                pull = say @ self.cosine.directions(columns)
                direction = unit(direction + blend.latent_feedback * pull)
        return self._pass(query, direction, self._unique(list(counts)))

    def _pass(
        self,
        query: Mapping[int, float],
        direction: NDArray[Any],
        unique: NDArray[Any] | None = None,
    ) -> Pass:
        unique = np.zeros(0, np.intp) if unique is None else unique
        lexical, latent, trust = self.bm25.scores(query), self.cosine.scores(direction), self.trust
        scale = (1 - trust) / (float(lexical.max(initial=0)) or 1)
        lexical *= scale
        lexical[unique] += 1
        scores = Scores(
            lexical + trust * np.maximum(latent.estimates, 0),
            trust * latent.margin,
            lambda columns: lexical[columns] + trust * np.maximum(latent.exact(columns), 0),
        )
        return Pass(scores, {term: w * scale for term, w in query.items()}, direction, unique)

    def _expansion(self, columns: NDArray[Any], say: NDArray[Any]) -> dict[int, float]:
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

    def _unique(self, terms: list[int]) -> NDArray[Any]:
        """The columns with a word that no other document has, if the query is much about it.

        In a long query, a word that happens to occur once is as likely a slip as a name.
        """
        idf, keys = self.bm25.idf(terms), self.view.state.keys
        weighty = np.array(terms)[idf >= self.blend.unique_share * idf.sum()]
        found = (self.bm25.columns([term]) for term in weighty.tolist())
        alone = [
            columns for columns in found if len(columns) and keys[columns[0]] == keys[columns[-1]]
        ]
        return np.concatenate([np.zeros(0, np.intp), *alone])


def _normalised(weights: Mapping[int, float], total: float) -> dict[int, float]:
    scale = total / (sum(weights.values()) or 1)
    return {term: weight * scale for term, weight in weights.items()}
