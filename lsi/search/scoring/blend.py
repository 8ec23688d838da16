"""The constants of the default ranking. docs/ranking.md gives the formula."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Blend:
    """The same for every collection. ``scripts/tune_ranking.py`` shows what each is worth."""

    # The first pass, over every passage.
    whole_document: float = 0.6  # Its share of BM25 and of the cosine, beside the passage's.
    labels: float = 0.7
    whole_label: float = 2.0  # More, for a label that is all but the query itself.
    # A word of only one document puts that first, if it is this much of the query's idf.
    unique_share: float = 0.5
    unique_name_share: float = 0.3  # If it is typed as a name or a code.

    # How far the latent side is trusted.
    trust_gain: float = 2.0
    max_trust: float = 0.7
    trust_near_full_rank: float = 4.0
    doubt_power: float = 0.5
    taper: float = 1.0
    chance_cosine: float = 1.5  # Over the root of the rank.

    # The second pass, over the best passages.
    pairs: float = 0.3
    opening: float = 0.3
    exact: float = 0.3
    feedback_sharpness: float = 8
    word_feedback: float = 0.5
    latent_feedback: float = 1.25
