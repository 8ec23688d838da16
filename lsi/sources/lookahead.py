"""A look at the start of a stream."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import TypeVar

from lsi.errors import InputError

T = TypeVar("T")


def peek(items: Iterable[T], count: int) -> tuple[list[T], Iterator[T]]:
    """The first items, and the whole stream. A fault waits until those before it are read."""
    rest = iter(items)
    first: list[T] = []
    try:
        first.extend(islice(rest, count))
    except InputError as error:
        if not first:
            raise
        return first, _then_raise(first, error)
    return first, chain(first, rest)


def _then_raise(items: list[T], error: InputError) -> Iterator[T]:
    yield from items
    raise error
