"""A matrix that stays on a Dask cluster, for every function of ``lsi.svd``.

Dask schedules, moves and retries everything. Blocks of vectors travel inside the task graph and
are never scattered, because Dask can recompute only what has a task.
"""

import time
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse

from lsi.errors import ClusterError, InputError, MissingExtraError
from lsi.svd.checks import checked_matrix
from lsi.svd.dense import Array
from lsi.svd.operators import Dense, Operator
from lsi.svd.sparse import from_sparse

try:
    import dask
    import distributed
except ImportError as error:
    raise MissingExtraError("working on a cluster", "distributed") from error

__all__ = ["from_blocks"]

_FAN_IN = 4
# Dask waits for ever for a worker to come. We look this often, and give up after this long.
_LOOK_SECONDS, _GRACE_SECONDS = 2, 20


def from_blocks(blocks: Iterable[Any], axis: int = 0, client: Any = None) -> Operator:
    """The matrix whose rows (``axis`` 0) or columns (1) are those of ``blocks``, in order.

    A block is a future or a delayed value whose result is a sparse or dense matrix. Cut along the
    longer axis: each product then moves only vectors as long as the shorter.
    """
    blocks = list(blocks)
    if axis not in (0, 1) or not blocks:
        raise InputError("from_blocks needs at least one block, and an axis of 0 or 1")
    if not all(isinstance(b, distributed.Future) or dask.is_dask_collection(b) for b in blocks):
        raise InputError("each block must be a Dask future or delayed value, as from client.submit")
    client = client or getattr(blocks[0], "client", None) or distributed.default_client()
    blocks = [b if isinstance(b, distributed.Future) else client.compute(b) for b in blocks]
    shapes, dtypes = zip(
        *map(outcome, [submit(client, _described, b) for b in blocks]), strict=True
    )
    if len(widths := {shape[1 - axis] for shape in shapes}) > 1:
        raise InputError(f"the blocks must agree along axis {1 - axis}, but have {sorted(widths)}")
    dtype = np.result_type(*dtypes)
    rows = [submit(client, _as_rows, block, axis, dtype) for block in blocks]
    matrix = RowBlocks(client, rows, [shape[axis] for shape in shapes], widths.pop(), dtype)
    return matrix.H if axis else matrix


def submit(client: Any, function: Callable[..., Any], *arguments: Any) -> Any:
    """A task, without hashing its arguments or a warning that they are large."""
    with dask.config.set({"distributed.admin.large-graph-warning-threshold": "1 PB"}):
        return client.submit(function, *arguments, pure=False)


def outcome(future: Any) -> Any:
    """The future's result, however long it takes, unless the cluster can no longer work on it."""
    client, working, patience = future.client, time.monotonic(), _LOOK_SECONDS
    while True:
        try:
            return future.result(timeout=patience)
        except TimeoutError:
            if future.status == "error":
                raise
        if future.done():  # Its result is large, or the network slow.
            patience *= 4
        try:
            threads = client.sync(client.scheduler.ncores, callback_timeout=_GRACE_SECONDS)
        except TimeoutError:
            raise ClusterError("the Dask scheduler has stopped answering: restart it") from None
        if threads:
            working = time.monotonic()
        elif time.monotonic() - working > _GRACE_SECONDS:
            raise ClusterError(
                "the cluster has lost all its workers: see their logs, and restart them"
            )


def shared(client: Any, value: Any) -> Any:
    """A future of ``value``, so that it is sent once however many tasks use it."""
    return submit(client, _unwrapped, _Opaque(value))


class RowBlocks(Operator):
    """Futures of matrices with ``heights`` rows each, one above another."""

    def __init__(
        self, client: Any, blocks: Sequence[Any], heights: Sequence[int], width: int, dtype: Any
    ) -> None:
        edges = np.cumsum([0, *heights]).tolist()
        self._client, self._blocks = client, blocks
        self._rows = [slice(*edge) for edge in pairwise(edges)]
        self.shape, self.dtype = (edges[-1], width), np.dtype(dtype)

    def dot(self, x: Array) -> Array:
        out = np.empty((self.shape[0], x.shape[1]), np.result_type(x, self.dtype))
        for rows, part in zip(self._rows, self._each("dot", x), strict=True):
            out[rows] = outcome(part)
        return out

    def hdot(self, y: Array) -> Array:
        pairs = zip(self._blocks, self._rows, strict=True)
        return self._sum([submit(self._client, _product, b, "hdot", y[rows]) for b, rows in pairs])

    def cogram(self, x: Array) -> Array:
        """Both products on the worker, so nothing as long as a column ever travels."""
        return self._sum(self._each("cogram", x))

    def _each(self, product: str, x: Array) -> list[Any]:
        x = shared(self._client, x)
        return [submit(self._client, _product, block, product, x) for block in self._blocks]

    def _sum(self, parts: list[Any]) -> Array:
        """By a tree of fixed shape, so the rounding is the same wherever each task ran."""
        while len(parts) > 1:
            groups = (parts[start : start + _FAN_IN] for start in range(0, len(parts), _FAN_IN))
            parts = [submit(self._client, sum, group) for group in groups]
        total: Array = np.require(outcome(parts[0]), requirements="W")
        return total


class _Opaque:
    """Keeps Dask from searching a long list or tuple for futures."""

    def __init__(self, value: Any) -> None:
        self.value = value


def _unwrapped(wrapped: _Opaque) -> Any:
    return wrapped.value


def _described(block: Any) -> tuple[tuple[int, int], np.dtype[Any]]:
    block = checked_matrix("a block", block)
    return block.shape, block.dtype


def _as_rows(block: Any, axis: int, dtype: np.dtype[Any]) -> Any:
    block = checked_matrix("a block", block, dtype)
    return block.conj().T if axis else block


def _product(block: Any, name: str, vectors: Array) -> Array:
    """On one thread: Dask gives each of a worker's threads a task of its own."""
    operator = from_sparse(block, threads=1) if sparse.issparse(block) else Dense(block)
    product: Array = getattr(operator, name)(vectors)
    return product
