"""Latent vectors to points on a plane."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

# The index's vectors come in as float32, and are float64 once scaled to unit length.
Floats = NDArray[np.floating[Any]]

_NEIGHBOURS = 30
_NEIGHBOUR_WEIGHT = 0.3


def unit(vectors: Floats) -> Floats:
    """At length one, unless there is nothing but rounding error to scale up."""
    lengths = np.linalg.norm(vectors, axis=-1, keepdims=True)
    scaled: Floats = np.divide(vectors, lengths, out=np.zeros(vectors.shape), where=lengths > 1e-9)
    return scaled


def overview(vectors: Floats) -> Floats:
    """The first two principal components of the rows' directions, scaled to lie within ±1."""
    directions = unit(vectors)
    centred = directions - _mean(directions)
    points = centred @ _plane(centred)
    points -= (points.min(axis=0, initial=0) + points.max(axis=0, initial=0)) / 2
    scaled: Floats = points / np.abs(points).max(initial=1e-6)
    return scaled


def around(query: Floats, vectors: Floats, hits: int) -> Floats:
    """The rows as seen from ``query``, which is at the origin. The first ``hits`` matter most.

    No plane can keep all the angles of a latent space, so this keeps those to the query exactly:
    a point's radius is its angle from the query, in right angles. Its bearing is approximate,
    and comes from the two directions in which the hits and their neighbours differ most.
    """
    query, vectors = unit(query), unit(vectors)
    cosines = np.clip(vectors @ query, -1, 1)
    rest = _without(vectors, query)
    rest = _without(rest, unit(_mean(rest[:hits])))  # Or all hits would lie to the same side.
    neighbours = hits + np.argsort(-cosines[hits:])[:_NEIGHBOURS]
    plane = _plane(np.vstack([rest[:hits], _NEIGHBOUR_WEIGHT * rest[neighbours]]))
    x, y = (rest @ plane).T
    radii = np.arccos(cosines) / (np.pi / 2)
    bearings = np.arctan2(y, x)
    return np.column_stack([radii * np.cos(bearings), radii * np.sin(bearings)])


def _plane(rows: Floats) -> Floats:
    """The two leading right singular vectors, as columns; zero where there are fewer."""
    plane = np.zeros((rows.shape[1], 2))
    if rows.size:
        leading = np.linalg.svd(rows, full_matrices=False).Vh[:2]
        for axis, vector in enumerate(leading):  # Fixed signs keep the picture from flipping.
            plane[:, axis] = vector * np.sign(vector[np.abs(vector).argmax()])
    return plane


def _without(rows: Floats, direction: Floats) -> Floats:
    return rows - np.outer(rows @ direction, direction)


def _mean(rows: Floats) -> Floats:
    mean: Floats = rows.sum(axis=0) / max(len(rows), 1)
    return mean
