"""The arrays of one commit.

A *column* is one passage of one document, and columns are numbered in the order of arrival. A
*term* is numbered by the catalog. A *row* of the matrix is a term that is in the latent space.
"""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import accumulate

import numpy as np

from lsi.arrays import (
    Columns,
    Counts,
    Keys,
    Mask,
    Positions,
    Rows,
    Spans,
    TermIds,
    Vectors,
    Weights,
)
from lsi.forking import cached_property
from lsi.storage.labels import Labels
from lsi.storage.packing import StoredVectors
from lsi.storage.word_order import WordOrder


@dataclass(frozen=True, eq=False)
class Segment:
    """The raw counts of consecutive columns, term by term: both the matrix and its postings.

    A column counts the words of its passage and of that passage's labels.
    """

    terms: TermIds  # The terms that occur, ascending.
    starts: Positions  # Term i has the entries starts[i] to starts[i + 1].
    columns: Positions  # Each entry's column within the segment,
    counts: Counts  # and its count.
    keys: Keys  # Each column's document in the catalog, ascending,
    spans: Spans  # the characters of its text that the column covers,
    lengths: Counts  # and the sum of its counts.
    labels: Labels = field(default_factory=Labels)
    order: WordOrder | None = None  # Of the columns, and then of the labels.

    def __len__(self) -> int:
        return len(self.keys)


def _no_floats(*shape: int) -> Weights:
    return np.zeros(shape, np.float32)


@dataclass(frozen=True, eq=False)
class Spare:
    """The next few triplets, which no search reads. With them, updates drift more slowly."""

    u: StoredVectors = field(default_factory=partial(_no_floats, 0, 0))
    s: Weights = field(default_factory=partial(_no_floats, 0))
    v: StoredVectors = field(default_factory=partial(_no_floats, 0, 0))


@dataclass(frozen=True, eq=False)
class Space:
    """The latent space, and the weights of the matrix that it was found for."""

    rows: Rows  # Each term's row, or -1. Terms past the end have none either.
    weights: Weights  # One for each row.
    visible: Mask  # Whether a row is in any column whose vector is more than noise.
    scales: Weights  # One for each factored column.
    u: StoredVectors
    s: Weights
    lengths: Weights = field(default_factory=partial(_no_floats, 0))  # Of each factored column.
    spare: Spare = field(default_factory=Spare)

    @cached_property
    def terms(self) -> TermIds:
        """Each row's term."""
        latent = np.flatnonzero(self.rows >= 0)
        terms = np.empty(len(latent), np.int32)
        terms[self.rows[latent]] = latent
        return terms

    def rows_of(self, terms: TermIds) -> Rows:
        rows = np.full(len(terms), -1, np.int32)
        known = terms < len(self.rows)
        rows[known] = self.rows[terms[known]]
        return rows


@dataclass(frozen=True, eq=False)
class VectorBlock:
    """Consecutive columns in the latent space."""

    v: StoredVectors  # A column's latent vector is its row of v, times s.
    inverse_lengths: Weights  # One over that vector's length, or zero if it is mere noise.

    def __len__(self) -> int:
        return len(self.v)


def term_count(segments: Sequence[Segment]) -> int:
    """One more than the highest term that occurs."""
    return max((int(s.terms[-1]) + 1 for s in segments if len(s.terms)), default=0)


def _no_space() -> Space:
    none = np.zeros(0, np.float32)
    return Space(np.zeros(0, np.int32), none, none > 0, none, none.reshape(0, 0), none)


@dataclass(frozen=True, eq=False)
class State:
    """Everything numerical about an index.

    ``vectors`` begins with the factored columns; any further blocks were only projected. ``dead``
    lists the columns of removed documents. The next update absorbs the one and drops the other.
    """

    segments: tuple[Segment, ...] = ()
    space: Space = field(default_factory=_no_space)
    vectors: tuple[VectorBlock, ...] = ()
    dead: tuple[int, ...] = ()
    # The projected columns that equal a dead factored one, and which that is.
    carried: Mapping[int, int] = field(default_factory=dict)
    pending: int = 0  # Documents added or removed since the last update.
    residual: float = 0.0
    captured: float = 0.0  # The share of the matrix's squared norm that the factors hold.
    bounds: tuple[float | None, ...] = (None, None)  # On the left and right residuals, if known.

    @cached_property
    def offsets(self) -> list[int]:
        """The first column of each segment, and then the number of columns."""
        return [0, *accumulate(map(len, self.segments))]

    @property
    def columns(self) -> int:
        return self.offsets[-1]

    @property
    def factored(self) -> int:
        """How many of the columns the factors describe. Later ones are only projected."""
        return len(self.space.scales)

    @cached_property
    def terms(self) -> int:
        return term_count(self.segments)

    @cached_property
    def keys(self) -> Keys:
        """Each column's document."""
        return np.concatenate([np.zeros(0, np.int64), *(s.keys for s in self.segments)])

    @cached_property
    def alive(self) -> Mask:
        alive = np.ones(self.columns, bool)
        alive[list(self.dead)] = False
        return alive

    def v_of(self, columns: Columns) -> Vectors:
        """These columns' rows of v, from whichever block holds them."""
        if len(self.vectors) == 1:
            return self.vectors[0].v[columns]
        rows = np.empty((len(columns), len(self.space.s)), np.float32)
        start = 0
        for block in self.vectors:
            inside = (start <= columns) & (columns < start + len(block))
            rows[inside] = block.v[columns[inside] - start]
            start += len(block)
        return rows

    def span(self, column: int) -> tuple[int, int]:
        at = bisect_right(self.offsets, column) - 1
        start, end = self.segments[at].spans[column - self.offsets[at]].tolist()
        return start, end

    def with_changes(
        self, arrivals: Sequence[Segment], retired: list[int], documents: int
    ) -> "State":
        """With new segments, still without vectors, and with the ``retired`` keys' columns dead."""
        grown = replace(self, segments=(*self.segments, *arrivals))
        dead = (*self.dead, *grown.columns_of(retired))
        return replace(grown, dead=dead, pending=self.pending + documents)

    def columns_of(self, keys: list[int]) -> list[int]:
        """The columns of these documents."""
        columns: list[int] = []
        if not keys:
            return columns
        for segment, offset in zip(self.segments, self.offsets, strict=False):
            starts = np.searchsorted(segment.keys, keys, "left") + offset
            stops = np.searchsorted(segment.keys, keys, "right") + offset
            for start, stop in zip(starts[starts < stops], stops[starts < stops], strict=True):
                columns += range(start, stop)
        return columns
