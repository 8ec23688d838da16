"""A matrix that stays on a Dask cluster, for every function of ``lsi.svd``.

Dask schedules, moves and retries everything. Blocks of vectors travel inside the task graph and
are never scattered, because Dask can recompute only what has a task.
"""

import time
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import DTypeLike

from lsi.errors import ClusterError, InputError, MissingExtraError
from lsi.svd.checks import MatrixLike, StoredMatrix, checked_matrix
from lsi.svd.dense import Array
from lsi.svd.operators import Dense, Operator
from lsi.svd.sparse import from_sparse

try:
    import dask
    from dask.delayed import Delayed
    from distributed import Client, Future, default_client
except ImportError as error:
    raise MissingExtraError("working on a cluster", "distributed") from error

__all__ = ["from_blocks"]

_FAN_IN = 4
# Dask waits for ever for a worker to come. We look this often, and give up after this long.
_LOOK_SECONDS = 2
_GRACE_SECONDS = 20

# The name of a method of Operator.
_Product: TypeAlias = Literal["dot", "hdot", "cogram"]


def from_blocks(
    blocks: Iterable[Future | Delayed], axis: int = 0, client: Client | None = None
) -> Operator:
    """The matrix whose rows (``axis`` 0) or columns (1) are those of ``blocks``, in order.

    A block is a future or a delayed value whose result is a sparse or dense matrix. Cut along the
    longer axis: each product then moves only vectors as long as the shorter.
    """
    blocks = list(blocks)
    if axis not in (0, 1) or not blocks:
        raise InputError("from_blocks needs at least one block, and an axis of 0 or 1")
    if not all(isinstance(b, Future) or dask.is_dask_collection(b) for b in blocks):
        raise InputError("each block must be a Dask future or delayed value, as from client.submit")
    client = client or getattr(blocks[0], "client", None) or default_client()
    futures = [b if isinstance(b, Future) else client.compute(b) for b in blocks]
    # All are submitted before any is awaited.
    pending = [submit(client, _layout_of, future) for future in futures]
    layouts: list[_Layout] = [outcome(future) for future in pending]
    widths = {layout.shape[1 - axis] for layout in layouts}
    if len(widths) > 1:
        raise InputError(f"the blocks must agree along axis {1 - axis}, but have {sorted(widths)}")
    heights = [layout.shape[axis] for layout in layouts]
    dtype = np.result_type(*(layout.dtype for layout in layouts))
    rows = [submit(client, _as_rows, future, axis, dtype) for future in futures]
    matrix = RowBlocks(client, rows, heights, widths.pop(), dtype)
    return matrix.H if axis else matrix


def submit(client: Client, function: Callable[..., Any], *arguments: object) -> Future:
    """A task, without hashing its arguments or a warning that they are large."""
    with dask.config.set({"distributed.admin.large-graph-warning-threshold": "1 PB"}):
        return client.submit(function, *arguments, pure=False)


def outcome(future: Future) -> Any:
    """The future's result, however long it takes, unless the cluster can no longer work on it."""
    client = future.client
    workers_last_seen = time.monotonic()
    timeout = _LOOK_SECONDS
    while True:
        try:
            return future.result(timeout=timeout)
        except TimeoutError:
            if future.status == "error":
                raise
        if future.done():  # Its result is large, or the network slow.
            timeout *= 4
        try:
            threads = client.sync(client.scheduler.ncores, callback_timeout=_GRACE_SECONDS)
        except TimeoutError:
            raise ClusterError("the Dask scheduler has stopped answering: restart it") from None
        if threads:
            workers_last_seen = time.monotonic()
        elif time.monotonic() - workers_last_seen > _GRACE_SECONDS:
            raise ClusterError(
                "the cluster has lost all its workers: see their logs, and restart them"
            )


def shared(client: Client, value: object) -> Future:
    """A future of ``value``, so that it is sent once however many tasks use it."""
    return submit(client, _unwrapped, _Opaque(value))


class RowBlocks(Operator):
    """Futures of matrices with ``heights`` rows each, one above another."""

    def __init__(
        self,
        client: Client,
        blocks: Sequence[Future],
        heights: Sequence[int],
        width: int,
        dtype: DTypeLike,
    ) -> None:
        edges = np.cumsum([0, *heights]).tolist()
        self._client = client
        self._blocks = blocks
        self._rows = [slice(*edge) for edge in pairwise(edges)]
        self.shape = (edges[-1], width)
        self.dtype = np.dtype(dtype)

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

    def _each(self, product: _Product, x: Array) -> list[Future]:
        sent = shared(self._client, x)
        return [submit(self._client, _product, block, product, sent) for block in self._blocks]

    def _sum(self, parts: list[Future]) -> Array:
        """By a tree of fixed shape, so the rounding is the same wherever each task ran."""
        while len(parts) > 1:
            groups = (parts[start : start + _FAN_IN] for start in range(0, len(parts), _FAN_IN))
            parts = [submit(self._client, sum, group) for group in groups]
        total: Array = np.require(outcome(parts[0]), requirements="W")
        return total


class _Opaque:
    """Keeps Dask from searching a long list or tuple for futures."""

    def __init__(self, value: object) -> None:
        self.value = value


def _unwrapped(wrapped: _Opaque) -> object:
    return wrapped.value


class _Layout(NamedTuple):
    shape: tuple[int, ...]
    dtype: np.dtype[Any]


def _layout_of(block: MatrixLike) -> _Layout:
    block = checked_matrix("a block", block)
    return _Layout(block.shape, block.dtype)


def _as_rows(block: MatrixLike, axis: int, dtype: np.dtype[Any]) -> StoredMatrix:
    matrix = checked_matrix("a block", block, dtype)
    return matrix.conj().T if axis else matrix


def _product(block: StoredMatrix, name: _Product, vectors: Array) -> Array:
    """On one thread: Dask gives each of a worker's threads a task of its own."""
    operator = Dense(block) if isinstance(block, np.ndarray) else from_sparse(block, threads=1)
    product: Array = getattr(operator, name)(vectors)
    return product
