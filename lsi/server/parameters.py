"""Query strings to checked arguments. A name means the same, with the same cap, on every route."""

import inspect
import re
from collections.abc import Callable
from functools import partial
from typing import Any

from starlette.datastructures import QueryParams

from lsi.errors import InputError

MAX_QUERY = 2000
MAX_ID = 4096
MAX_LIMIT = 100
MAX_OFFSET = 10_000
MAX_REPEATS = 20
MAX_POSITION = 999_999_999


def _text(name: str, value: str, longest: int) -> str:
    if len(value) > longest:
        raise InputError(f"{name} may have {longest:,} characters at most, not {len(value):,}")
    return value


def _number(name: str, value: str, least: int, most: int) -> int:
    if not re.fullmatch("[0-9]{1,9}", value) or not least <= int(value) <= most:
        raise InputError(f"{name} must be a whole number from {least} to {most:,}")
    return int(value)


def _flag(name: str, value: str) -> bool:
    if value not in ("true", "false", "1", "0"):
        raise InputError(f"{name} must be true or false")
    return value in ("true", "1")


def _place(name: str, value: str) -> str:
    if not value:
        raise InputError(f"{name} is empty: name a folder, or leave it out")
    return _text(name, value, MAX_ID)


def _period(name: str, value: str) -> str:
    if not re.fullmatch(r"\d{4}(-\d\d){0,2}", value):
        raise InputError(f"{name} must be a year, a month or a day, as in 2024-05-31")
    return value


_READERS: dict[str, Callable[[str, str], Any]] = {
    "q": partial(_text, longest=MAX_QUERY),
    "where": partial(_text, longest=MAX_QUERY),
    "mode": partial(_text, longest=MAX_QUERY),  # The index knows which modes there are.
    "id": partial(_text, longest=MAX_ID),
    "hit": partial(_text, longest=MAX_ID),
    "under": _place,
    "sort": partial(_text, longest=MAX_QUERY),
    "date": _period,
    "start": partial(_number, least=0, most=MAX_POSITION),
    "end": partial(_number, least=0, most=MAX_POSITION),
    "limit": partial(_number, least=1, most=MAX_LIMIT),
    "offset": partial(_number, least=0, most=MAX_OFFSET),
    "plain": _flag,
    "explain": _flag,
    "collapse": _flag,
    "split": _flag,
}
_REPEATABLE = {"where", "under", "hit"}


def parse(given: QueryParams, function: Callable[..., Any]) -> dict[str, Any]:
    """The arguments for ``function``. A misspelt name is refused, lest a filter go unapplied."""
    accepted = inspect.signature(function).parameters
    for name in given:
        if name not in accepted:
            known = ", ".join(accepted) or "none"
            raise InputError(f"there is no parameter {name!r}: this route takes {known}")
    for name, parameter in accepted.items():
        if parameter.default is parameter.empty and name not in given:
            raise InputError(f"the parameter {name} is required")
    return {name: _argument(name, given.getlist(name)) for name in given}


def _argument(name: str, texts: list[str]) -> Any:
    if name in _REPEATABLE:
        if len(texts) > MAX_REPEATS:
            raise InputError(f"{name} may be given {MAX_REPEATS} times at most")
        return [_READERS[name](name, text) for text in texts]
    if len(texts) > 1:
        raise InputError(f"{name} may be given only once")
    return _READERS[name](name, texts[0])
