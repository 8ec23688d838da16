"""Names for the arrays that pass between packages, with their dtypes.

A *column* is one passage of one document, and a *row* is a term that is in the latent space.
"""

from typing import Any, TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

TermIds: TypeAlias = NDArray[np.int32]  # As the catalog numbers terms.
Keys: TypeAlias = NDArray[np.int64]  # As the catalog numbers documents.
Spellings: TypeAlias = NDArray[np.uint64]  # Digests of folded words.
Columns: TypeAlias = NDArray[np.intp]
Rows: TypeAlias = NDArray[np.int32]  # -1 stands for a term that has no row.
Positions: TypeAlias = NDArray[np.integer[Any]]  # Places in another array.
Spans: TypeAlias = NDArray[np.uint32]  # n x 2: where stretches of a text start and end.
Counts: TypeAlias = NDArray[np.integer[Any]]  # Stored in the narrowest type that holds them.
Mask: TypeAlias = NDArray[np.bool_]
Bytes: TypeAlias = NDArray[np.uint8]

Weights: TypeAlias = NDArray[np.float32]  # One factor for each term, column or dimension.
Scores: TypeAlias = NDArray[np.float32 | np.float64]
Sums: TypeAlias = NDArray[np.float64]
Vector: TypeAlias = NDArray[np.float32]  # k: a point in the latent space.
Vectors: TypeAlias = NDArray[np.float32]  # n x k: one such point in each row.

Integers = TypeVar("Integers", bound=NDArray[np.integer[Any]])

# SciPy's sparse arrays have no type stubs.
CsrArray: TypeAlias = Any
CscArray: TypeAlias = Any

# An odd multiplier that spreads the bits of a hash: 2^64 over the golden ratio.
HASH_MIX = np.uint64(0x9E3779B97F4A7C15)


def concatenated_ranges(starts: Positions, stops: Positions) -> NDArray[np.intp]:
    """The numbers from each start to its stop, one range after another."""
    sizes = stops - starts
    ends = np.cumsum(sizes, dtype=np.intp)
    numbers: NDArray[np.intp] = (starts - ends + sizes).repeat(sizes)
    numbers += np.arange(len(numbers))
    return numbers


def distinct(values: Integers) -> Integers:
    """Each once, ascending. ``np.unique`` would load ``numpy.ma``, which slows a cold query."""
    ordered = np.sort(values)
    is_first = np.ones(len(ordered), bool)
    is_first[1:] = ordered[1:] != ordered[:-1]
    return cast(Integers, ordered[is_first])


def numbered(values: Integers) -> tuple[Integers, Positions]:
    """The ``distinct`` values, and the place of each value among those."""
    each_once = distinct(values)
    return each_once, each_once.searchsorted(values)


def is_among(values: Integers, wanted: Integers) -> Mask:
    """``np.isin``, in a third of its time on the few values of a query."""
    ordered = np.sort(wanted)
    return ordered.searchsorted(values, "left") < ordered.searchsorted(values, "right")


def sums_by(groups: Positions, values: Scores, count: int = 0) -> Sums:
    """The sum of the values in each of at least ``count`` numbered groups."""
    return np.bincount(groups, values, count).astype(np.float64, copy=False)
