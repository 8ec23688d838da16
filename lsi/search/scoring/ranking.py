"""What scoring gives."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from lsi.arrays import Columns, Mask, Positions, Scores, Vector

Parts = dict[str, Scores]


@dataclass(frozen=True)
class Scope:
    """What is ranked: the columns that the filters let through, as documents or each by itself."""

    filtered: Mask | None = None
    by_passage: bool = False


@dataclass(frozen=True)
class Ranking:
    """The best column of each of the best documents, best first."""

    columns: Columns
    scores: Scores
    direction: Vector  # What was looked for in the latent space.
    parts: Callable[[Columns], Parts] = lambda _: {}  # Named parts, whose sum is the score.

    def picked(self, positions: Positions | slice) -> "Ranking":
        return replace(self, columns=self.columns[positions], scores=self.scores[positions])

    def explanations(self) -> list[dict[str, float]]:
        parts = self.parts(self.columns)
        return [
            {name: float(values[place]) for name, values in parts.items() if values[place]}
            for place in range(len(self.columns))
        ]
