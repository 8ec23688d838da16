"""How far a solver has got, for whoever listens in the calling thread."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Advance = Callable[[float], None]  # Told the share of some work that is done.

_listener: ContextVar[Advance | None] = ContextVar("listener", default=None)


def tell(share: float) -> None:
    """It may be an estimate."""
    if listener := _listener.get():
        listener(float(share))


@contextmanager
def listening(advance: Advance) -> Iterator[None]:
    token = _listener.set(advance)
    try:
        yield
    finally:
        _listener.reset(token)


def within(advance: Advance, start: float, end: float) -> Advance:
    """For one stretch of the work. It never goes back, though an estimate may."""
    furthest = 0.0

    def advance_within(share: float) -> None:
        nonlocal furthest
        furthest = max(furthest, share)
        advance(start + (end - start) * furthest)

    return advance_within
