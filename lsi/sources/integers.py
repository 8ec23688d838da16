"""Integers beyond 64 bits, which cannot be stored as numbers. Their digits are kept as a string."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

_STORABLE = range(-(2**63), 2**64)
_LONGEST = 20  # The most characters in one that can be stored.


def exact_integer(digits: str) -> int | str:
    fits = len(digits) <= _LONGEST and int(digits) in _STORABLE
    return int(digits) if fits else digits


def with_exact_integers(value: Any) -> Any:
    """The same value, with digits in place of each such integer at any depth."""
    if isinstance(value, Mapping):
        return {with_exact_integers(key): with_exact_integers(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return tuple(map(with_exact_integers, value))
    if isinstance(value, int) and int(value) not in _STORABLE:
        return str(Decimal(value))  # str() itself refuses an integer of over 4,300 digits.
    return value
