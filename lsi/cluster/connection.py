"""Reaching a cluster, and making sure that it can do the work."""

import logging
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress

from lsi.errors import ClusterError, InputError, LsiError, MissingExtraError
from lsi.parallel import cores

try:
    import distributed
except ImportError as error:
    raise MissingExtraError("working on a cluster", "distributed") from error

_PATIENCE = 5  # Seconds.


@contextmanager
def connected(address: str) -> Iterator[distributed.Client]:
    """A client of the scheduler at ``address``, or of a new one on loopback for ``local``."""
    with ExitStack() as stack:
        logging.disable()  # Dask logs a failure at length. The command tells it once, in a line.
        stack.callback(logging.disable, logging.NOTSET)
        target = stack.enter_context(_local_cluster()) if address == "local" else address
        try:
            client = distributed.Client(target, timeout=_PATIENCE, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise ClusterError(
                f"no Dask scheduler answers at {address} ({error}): start one with "
                "`dask scheduler`, or use --cluster local"
            ) from error
        try:
            yield client
        finally:
            with suppress(TimeoutError):  # A dead scheduler cannot say goodbye.
                client.close(timeout=2)


def check(client: distributed.Client) -> None:
    """Every worker, and the scheduler, which unpacks the tasks, must have this very code."""
    if not isinstance(client, distributed.Client):
        raise InputError(f"cluster must be a distributed.Client, not {type(client).__name__}")
    try:
        client.wait_for_workers(1, timeout=_PATIENCE)
    except TimeoutError:
        address = client.scheduler.address
        raise ClusterError(f"the cluster has no workers: run `dask worker {address}`") from None

    # A nested function is sent whole, so it also runs where lsi is not installed.
    def edition() -> str:
        try:
            import zlib
            from importlib import import_module
            from pathlib import Path

            lsi = import_module("lsi")
        except ImportError:
            return ""
        files = sorted(Path(lsi.__file__ or "").parent.rglob("*.py"))
        code = zlib.crc32("".join(file.read_text("utf-8") for file in files).encode())
        return f"{getattr(lsi, '__version__', 'of no version')} (build {code:08x})"

    ours = edition()
    found = {f"worker {address}": theirs for address, theirs in client.run(edition).items()}
    for place, theirs in (found | {"the scheduler": client.run_on_scheduler(edition)}).items():
        if theirs != ours:
            has = f"has lsi {theirs}" if theirs else "does not have lsi"
            raise ClusterError(f"{place} {has}: install lsi {ours} there, and restart it")


@contextmanager
def explained(client: distributed.Client) -> Iterator[None]:
    """Turn the ways in which a cluster fails into one line."""
    try:
        yield
    except LsiError:
        raise
    except distributed.KilledWorker as error:
        raise ClusterError(
            "a task killed every worker that tried it, and the index is unchanged: "
            "give the workers more memory, or split the largest source file"
        ) from error
    except Exception as error:
        lost = isinstance(error, CancelledError | distributed.comm.CommClosedError)
        if not lost and getattr(client, "status", "running") == "running":
            raise
        raise ClusterError(
            "lost the Dask scheduler, and the index is unchanged: run this again once it is back"
        ) from error


def _local_cluster() -> distributed.LocalCluster:
    return distributed.LocalCluster(
        n_workers=cores(),
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        silence_logs=logging.CRITICAL,
    )
