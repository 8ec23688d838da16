"""Passes over every latent vector."""

from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from lsi.storage.state import Vectors

# How far two ways of summing a float32 cosine can differ.
ROUNDING = 2e-5

# A block outlives many commits while documents are added singly, and so does what derives from it.
_tapered: WeakKeyDictionary[Vectors, tuple[bytes, NDArray[Any]]] = WeakKeyDictionary()


def tapered_inverse_lengths(block: Vectors, s: NDArray[Any]) -> NDArray[Any]:
    """The block's ``inverse_lengths``, had the singular values been ``s``."""
    if block not in _tapered or _tapered[block][0] != s.tobytes():
        pieces = np.array_split(block.v, len(block) // 1024 + 1)  # Small enough to stay in cache.
        lengths = np.sqrt(np.concatenate([np.square(piece) @ np.square(s) for piece in pieces]))
        inverse = np.divide(1, lengths, np.zeros_like(lengths), where=block.inverse_lengths > 0)
        _tapered[block] = s.tobytes(), inverse
    return _tapered[block][1]
