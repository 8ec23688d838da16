"""One pass over the latent vectors for a whole batch of queries, which keeps only the best of each.

A sample of the columns says how high a cosine must be to be worth keeping. That is only a guess, so
a shortlist can turn out too short. Its query then needs a scan of its own.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lsi.arrays import Columns, Keys, Mask, Positions, Scores, Vectors
from lsi.parallel import pieces, serial_blas, thread_map
from lsi.search.scoring.scan import ROUNDING, Scanner
from lsi.search.scoring.top import Estimates, best, floor_of

_STRIDE = 31  # Of the sample. It is prime, so as not to keep step with a pattern in the documents.
# A shortlist is meant to be so many times as long as is needed, and then longer by so many.
_TIMES, _SPARE = 2, 110
_SAMPLE_GROUPS = 64
_PIECE = 1024  # Vectors that stay in the cache.
_WORTH_THREADS = 20  # Pieces.


class Shortlist(NamedTuple):
    """The ascending columns whose ``estimates`` of the cosine are above the ``floor``."""

    columns: Columns
    estimates: Scores
    floor: float

    def best(
        self, exact: Callable[[Columns], Scores], keys: Keys, count: int, *, keep_zeros: bool
    ) -> tuple[Columns, Scores] | None:
        """As ``top.best`` of all columns. None if one that was left out might be among them."""
        estimates = Estimates(self.estimates, ROUNDING, lambda at: exact(self.columns[at]))
        places, scores = best(estimates, keys[self.columns], count, keep_zeros=keep_zeros)
        is_complete = self.floor == -np.inf
        are_clear = np.count_nonzero(scores > self.floor + ROUNDING) == count
        return (self.columns[places], scores) if is_complete or are_clear else None


class _Piece(NamedTuple):
    """Some rows of one block."""

    scanner: Scanner
    first_column: int  # The block's.
    rows: Positions


class _Finds(NamedTuple):
    """What is above a floor: for which direction, in which column, and how high."""

    owners: Positions
    columns: Positions
    estimates: Scores


def expected_length(depth: int) -> int:
    return _TIMES * depth + _SPARE


@serial_blas()
def shortlists(
    scanners: Sequence[Scanner], directions: Vectors, allowed: Mask, depth: int
) -> list[Shortlist]:
    """For each unit direction, one that is likely to hold the ``depth`` best allowed columns."""
    if not allowed.any():
        return [Shortlist(np.zeros(0, np.intp), np.zeros(0), -np.inf)] * len(directions)
    probes = np.ascontiguousarray((directions * scanners[0].s).T)
    floors = _floors(_pieces(scanners, allowed, _STRIDE), probes, expected_length(depth) // _STRIDE)

    def above_floors(piece: _Piece) -> _Finds:
        estimates = piece.scanner.cosines(piece.rows, probes)
        places, owners = np.divmod(np.flatnonzero(estimates > floors), len(floors))
        return _Finds(owners, piece.first_column + piece.rows[places], estimates[places, owners])

    every = _pieces(scanners, allowed, 1)
    finds = thread_map(above_floors, every, worth=len(every) >= _WORTH_THREADS)
    owners, columns, estimates = map(np.concatenate, zip(*finds, strict=True))
    order = np.argsort(owners.astype(np.min_scalar_type(len(floors))), kind="stable")
    edges = owners[order].searchsorted(np.arange(len(floors) + 1)).tolist()
    return [
        Shortlist(columns[order[start:stop]], estimates[order[start:stop]], floor)
        for (start, stop), floor in zip(pairwise(edges), floors.tolist(), strict=True)
    ]


def _floors(sample: list[_Piece], probes: Vectors, place: int) -> Scores:
    """Just above each probe's estimate near that ``place`` from the top, which copies may share."""
    estimates = np.vstack([piece.scanner.cosines(piece.rows, probes) for piece in sample])
    if len(estimates) <= place:
        return np.full(estimates.shape[1], -np.inf, np.float32)
    floors: Scores = floor_of(estimates, place, _SAMPLE_GROUPS) + np.float32(ROUNDING)
    return floors


def _pieces(scanners: Sequence[Scanner], allowed: Mask, stride: int) -> list[_Piece]:
    found = []
    first = 0
    for scanner in scanners:
        rows = np.flatnonzero(allowed[first : first + len(scanner.v)])[::stride]
        found += [_Piece(scanner, first, rows[piece]) for piece in pieces(len(rows), _PIECE)]
        first += len(scanner.v)
    return found
