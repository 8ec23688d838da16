"""One field of the metadata: which documents have a value, or one before or after it."""

import re
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping
from itertools import chain, takewhile
from typing import Any, NamedTuple

from lsi.forking import cached_property
from lsi.search.reader.values import dates, numbers
from lsi.search.reader.values.columns import Understood, understand

Value = str | int | float
Order = Callable[[Any, Any], bool]

_VERSION = re.compile(r"\d\d?\.\d+")


class Sought(NamedTuple):
    """What a filter names. ``2024`` is both a number and a date."""

    text: str
    number: float | None
    date: str | None

    @classmethod
    def of(cls, text: str) -> "Sought":
        """A point in it is a decimal one, and a date that could be two is none."""
        number = numbers.plain(text)
        if number is None:
            found = numbers.readings(text)
            number = found.get(numbers.POINT, next(iter(found.values()), None))
        days = dates.readings(text)
        day = next(iter(days.values())) if len(days) == 1 else days.get("day.")
        return cls(text, number, day)


class Field:
    """Each look-up is built when it is first needed. A list has each of its items."""

    def __init__(self, name: str, column_of: Callable[[int], Hashable]) -> None:
        self.name = name
        self.keys: dict[Value, list[int]] = defaultdict(list)  # The documents with each value.
        self._column_of = column_of

    def equal_to(self, sought: Sought) -> Iterator[int]:
        """Text ignores case, a number equals its spellings, and a time its day. 007 is not 7."""
        yield from self._by_folded.get(sought.text.casefold(), ())
        if sought.number is not None:
            yield from self.keys.get(sought.number, ())
            if not _is_code(sought.text):
                yield from self._amounts.get(sought.number, ())
        if day := sought.date:
            later = map(
                self._days.__getitem__, range(bisect_left(self._days, day), len(self._days))
            )
            for each in takewhile(lambda each: each.startswith(day), later):
                yield from self.dates.keys[each]

    def ordered(self, order: Order, bound: Sought) -> Iterator[int]:
        """Dates are cut to the coarser precision of the two, so that <=2024 includes May."""
        if bound.number is not None:
            stored = ((value, keys) for value, keys in self.keys.items() if _is_number(value))
            for number, keys in chain(stored, self.numbers.keys.items()):
                if order(number, bound.number):
                    yield from keys
        if bound.date:
            for day, keys in self.dates.keys.items():
                if order(day[: len(bound.date)], bound.date[: len(day)]):
                    yield from keys

    def ranks(self, *, descending: bool) -> dict[int, int]:
        """The place of each document that has a value. Of several values, its first counts.

        A field that is mostly numbers, or dates, goes by those, and its other values come last.
        """
        numeric = {value: list(keys) for value, keys in self.keys.items() if _is_number(value)}
        for number, keys in self.numbers.keys.items():
            numeric.setdefault(number, []).extend(keys)
        texts = {text: keys for text, keys in self._by_folded.items() if text}
        typed: Mapping[Any, list[int]] = max(numeric, self.dates.keys, key=_document_count)
        kinds = [typed, texts] if 2 * _document_count(typed) > _document_count(texts) else [texts]
        groups = (kind[value] for kind in kinds for value in sorted(kind, reverse=descending))
        ranks: dict[int, int] = {}
        for rank, keys in enumerate(groups):
            for key in keys:
                ranks.setdefault(key, rank)
        return ranks

    def incomparable(self, bound: Sought) -> Value | None:
        """A value that is not of the bound's kind, if there is one."""

        def is_comparable(value: Value) -> bool:
            text = str(value).strip()
            if bound.number is not None and (_is_number(value) or text in self.numbers.meanings):
                return True
            return not text or bool(bound.date and text in self.dates.meanings)

        return next((value for value in self.keys if not is_comparable(value)), None)

    @cached_property
    def numbers(self) -> Understood[float]:
        texts = self._texts(lambda value: not _is_number(value))
        return understand(texts, self._column_of, numbers.readings, numbers.likeliest)

    @cached_property
    def dates(self) -> Understood[str]:
        texts = self._texts(lambda value: True)
        return understand(texts, self._column_of, dates.readings, dates.likeliest)

    @cached_property
    def _days(self) -> list[str]:
        return sorted(self.dates.keys)

    @cached_property
    def _by_folded(self) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {}
        for value, keys in self.keys.items():
            found.setdefault(str(value).strip().casefold(), []).extend(keys)
        return found

    @cached_property
    def _amounts(self) -> dict[float, list[int]]:
        """The texts' numbers, less those that are codes or versions, as 1.1 beside 1.10 is."""
        texts = self._texts(lambda value: not _is_number(value))
        versions = Counter(numbers.plain(text) for text in texts if _VERSION.fullmatch(text))
        codes = {
            key
            for text in self.numbers.meanings
            if _is_code(text) or versions[numbers.plain(text)] > 1
            for key in texts[text]
        }
        amounts = self.numbers.keys.items()
        return {number: [key for key in keys if key not in codes] for number, keys in amounts}

    def _texts(self, accepts: Callable[[Value], bool]) -> dict[str, list[int]]:
        texts: dict[str, list[int]] = {}
        for value, keys in self.keys.items():
            if accepts(value):
                texts.setdefault(str(value).strip(), []).extend(keys)
        return texts


def _document_count(values: Mapping[Any, list[int]]) -> int:
    return sum(map(len, values.values()))


def _is_number(value: Value) -> bool:
    return not isinstance(value, str)


def _is_code(text: str) -> bool:
    """Such as 007, or a telephone number."""
    return text.startswith("+") or (text.startswith("0") and text[1:2].isdigit())
