"""The short texts that say what a passage is: titles, names, tags and headings."""

from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np

from lsi.arrays import Bytes, Mask, Positions, TermIds, concatenated_ranges


class LabelKind(IntEnum):
    """All but headings belong to a document's first passage."""

    TITLE = 0
    NAME = 1
    TAG = 2
    HEADING = 3


def _none() -> TermIds:
    return np.zeros(0, np.int32)


@dataclass(frozen=True, eq=False)
class Labels:
    """The labels of a segment's columns, and postings that lead from a term to its labels."""

    columns: Positions = field(default_factory=_none)  # Each label's column, ascending,
    kinds: Bytes = field(default_factory=lambda: np.zeros(0, np.uint8))  # and its LabelKind.
    terms: TermIds = field(default_factory=_none)  # Each entry's term, ascending,
    owners: Positions = field(default_factory=_none)  # and the label that holds it.

    def __len__(self) -> int:
        return len(self.columns)

    def belonging_to(self, columns: Positions) -> Positions:
        """The numbers of these columns' labels."""
        if not len(self):
            return columns[:0]
        columns = columns.astype(self.columns.dtype)
        firsts = self.columns.searchsorted(columns, "left")
        return concatenated_ranges(firsts, self.columns.searchsorted(columns, "right"))

    def of_columns(self, kept: Mask) -> "Labels":
        """The labels of the ``kept`` columns, which are numbered anew."""
        stays = kept[self.columns]
        entries = stays[self.owners]
        return Labels(
            columns=_renumbered(kept)[self.columns[stays]],
            kinds=self.kinds[stays],
            terms=self.terms[entries],
            owners=_renumbered(stays)[self.owners[entries]],
        )

    def followed_by(self, other: "Labels", first_column: int) -> "Labels":
        """With the labels of further columns, which begin at ``first_column``."""
        terms = np.concatenate([self.terms, other.terms])
        by_term = np.argsort(terms, kind="stable")
        return Labels(
            columns=np.concatenate([self.columns, other.columns + first_column]),
            kinds=np.concatenate([self.kinds, other.kinds]),
            terms=terms[by_term],
            owners=np.concatenate([self.owners, other.owners + len(self)])[by_term],
        )


def _renumbered(kept: Mask) -> Positions:
    return np.cumsum(kept, dtype=np.int32) - 1
