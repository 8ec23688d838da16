"""Fast passes over every latent vector."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from lsi.arrays import Scores, Vectors, Weights
from lsi.parallel import cores, serial_blas, thread_map
from lsi.storage.packing import StoredVectors, products, scaled_lengths, unscaled
from lsi.storage.state import VectorBlock

# How far two ways of summing a float32 cosine can differ.
_ROUNDING = 2e-5
# A block this large, once it has been scanned this often, is worth a copy in bytes.
_LARGE, _WARM = 20_000, 4
# Starting a thread is only worth it for this many vectors.
_ROWS_PER_THREAD = 40_000
_PIECE = 1024  # Vectors that stay in the cache.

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

    def scan(self, directions: Vectors) -> tuple[Scores, float]:
        """A row of estimates for each unit direction, and a bound on their error."""
        if len(directions) > 1:
            return self._multiply(directions), _ROUNDING
        self._scans += 1
        if len(self.v) < _LARGE or self._scans < _WARM:
            return (products(self.v, directions[0] * self.s) * self.inverse_lengths)[
                None
            ], _ROUNDING
        import simsimd

        codes, steps, error = self._codes = self._codes or self._encode()
        probe, [step], probe_error = _quantized(directions)

        estimates = np.empty((1, len(codes)), np.float32)

        def share(rows: slice) -> None:
            products = simsimd.cdist(probe, codes[rows], metric="dot", out_dtype="float32")
            np.multiply(np.asarray(products), steps[rows] * step, out=estimates[:, rows])

        thread_map(share, self._shares(_ROWS_PER_THREAD))
        return estimates, error + probe_error + error * probe_error + _ROUNDING

    @serial_blas()
    def _multiply(self, directions: Vectors) -> Scores:
        """Many queries share one pass over the floats."""
        probes = np.ascontiguousarray((directions * self.s).T)
        out = np.empty((len(directions), len(self.v)), np.float32)

        def share(rows: slice) -> None:
            v, steps = unscaled(self.v, rows)
            # BLAS is a quarter faster with the tall matrix first, which outweighs transposing.
            np.multiply((v @ probes).T, steps * self.inverse_lengths[rows], out=out[:, rows])

        thread_map(share, self._pieces(), worth=len(self.v) >= _LARGE)
        return out

    def _encode(self) -> _Quantized:
        codes = np.empty(self.v.shape, np.int8)
        steps = np.empty(len(self.v), np.float32)
        worst = 0.0
        for rows in self._pieces():
            units = self.v[rows] * self.s * self.inverse_lengths[rows, None]
            codes[rows], steps[rows], error = _quantized(units)
            worst = max(worst, error)
        return _Quantized(codes, steps, worst)

    def _pieces(self) -> list[slice]:
        return [slice(start, start + _PIECE) for start in range(0, len(self.v), _PIECE)]

    def _shares(self, least: int) -> list[slice]:
        step = len(self.v) // max(1, min(cores(), len(self.v) // least)) + 1
        return [slice(start, start + step) for start in range(0, len(self.v), step)]


def _quantized(rows: Vectors) -> _Quantized:
    steps = np.abs(rows).max(axis=1) / 127
    scaled = rows / np.where(steps > 0, steps, 1)[:, None]
    codes = np.rint(scaled)
    scaled -= codes
    errors = np.sqrt(np.einsum("ij,ij->i", scaled, scaled)) * steps
    return _Quantized(codes.astype(np.int8), steps, float(errors.max()))
