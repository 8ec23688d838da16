"""Fast passes over every latent vector."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from lsi.arrays import Positions, Scores, Vector, Vectors, Weights
from lsi.parallel import cores, pieces, thread_map
from lsi.storage.packing import StoredVectors, products, scaled_lengths, unscaled
from lsi.storage.state import VectorBlock

# How far two ways of summing a float32 cosine can differ.
ROUNDING = 2e-5
# A block this large, once it has been scanned this often, is worth a copy in bytes.
_LARGE, _WARM = 20_000, 4
# A further thread is only worth it for this many vectors.
_ROWS_PER_THREAD = 40_000

# A block outlives many commits while documents are added singly, and so do its scanners.
_scanners: WeakKeyDictionary[VectorBlock, dict[bytes, "Scanner"]] = WeakKeyDictionary()


class _Quantized(NamedTuple):
    """Each row as whole multiples of its own step, and the longest of the rows' errors."""

    codes: NDArray[np.int8]
    steps: Weights
    error: float


def scanner(block: VectorBlock, s: Weights, *, stored: bool) -> "Scanner":
    """For the block's vectors ``v * s``. ``stored`` says that its stored lengths are for this s."""
    known = _scanners.setdefault(block, {})
    if s.tobytes() not in known:
        inverse = block.inverse_lengths
        if not stored:
            lengths = scaled_lengths(block.v, s)
            inverse = np.divide(1, lengths, np.zeros_like(lengths), where=inverse > 0)
        known[s.tobytes()] = Scanner(block.v, s, inverse)
    return known[s.tobytes()]


class Scanner:
    """Estimates the cosines of a block, and says how far off they can be.

    One query's scan is bound by memory, so a warm scanner reads a copy in int8, a quarter of the
    size. It is made on demand and never stored: a single query or an update does not pay for it.
    """

    def __init__(self, v: StoredVectors, s: Weights, inverse_lengths: Weights) -> None:
        self.v = v
        self.s = s
        self.inverse_lengths = inverse_lengths
        self._scans = 0
        self._codes: _Quantized | None = None

    def scan(self, direction: Vector) -> tuple[Scores, float]:
        """The estimates for a unit direction, and a bound on their error."""
        self._scans += 1
        if len(self.v) < _LARGE or self._scans < _WARM:
            return products(self.v, direction * self.s) * self.inverse_lengths, ROUNDING
        import simsimd

        codes, steps, error = self._codes = self._codes or self._encode()
        probe, [step], probe_error = _quantized(direction[None])

        estimates = np.empty(len(codes), np.float32)

        def share(rows: slice) -> None:
            products = simsimd.cdist(probe, codes[rows], metric="dot", out_dtype="float32")
            np.multiply(np.asarray(products)[0], steps[rows] * step, out=estimates[rows])

        threads = max(1, min(cores(), len(codes) // _ROWS_PER_THREAD))
        thread_map(share, pieces(len(codes), len(codes) // threads + 1))
        return estimates, error + probe_error + error * probe_error + ROUNDING

    def cosines(self, rows: Positions, probes: Vectors) -> Scores:
        """Rows x probes, within ``ROUNDING``. A probe is a column: a unit direction times ``s``."""
        v, steps = unscaled(self.v, rows)
        cosines: Scores = v @ probes
        cosines *= (steps * self.inverse_lengths[rows])[:, None]
        return cosines

    def _encode(self) -> _Quantized:
        codes = np.empty(self.v.shape, np.int8)
        steps = np.empty(len(self.v), np.float32)
        worst = 0.0
        for rows in pieces(len(self.v)):
            units = self.v[rows] * self.s * self.inverse_lengths[rows, None]
            codes[rows], steps[rows], error = _quantized(units)
            worst = max(worst, error)
        return _Quantized(codes, steps, worst)


def _quantized(rows: Vectors) -> _Quantized:
    steps = np.abs(rows).max(axis=1) / 127
    scaled = rows / np.where(steps > 0, steps, 1)[:, None]
    codes = np.rint(scaled)
    scaled -= codes
    errors = np.sqrt(np.einsum("ij,ij->i", scaled, scaled)) * steps
    return _Quantized(codes.astype(np.int8), steps, float(errors.max()))
