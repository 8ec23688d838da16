"""Settling what ``03/04/2024`` or ``1.250`` means by the other values of its column."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Generic, TypeVar

T = TypeVar("T", float, str)

Readings = Callable[[str], Mapping[str, T]]
# From a column's ambiguous texts, and all of its texts, to the conventions to go by.
Likeliest = Callable[[Sequence[str], Sequence[str]], Sequence[str]]


@dataclass
class Understood(Generic[T]):
    """A field's texts as numbers, or else as dates."""

    keys: dict[T, list[int]] = field(default_factory=dict)  # The documents of each meaning.
    meanings: dict[str, list[T]] = field(default_factory=dict)  # Of each text that has any.
    conventions: set[str] = field(default_factory=set)  # All that were gone by.
    guessed: str | None = None  # A text that its column did not settle.

    def add(self, text: str, convention: str, meaning: T, keys: Sequence[int]) -> None:
        self.conventions.add(convention)
        self.keys.setdefault(meaning, []).extend(keys)
        if meaning not in (known := self.meanings.setdefault(text, [])):
            known.append(meaning)


def understand(
    texts: Mapping[str, list[int]],
    column_of: Callable[[int], Hashable],
    readings: Readings[T],
    likeliest: Likeliest,
) -> Understood[T]:
    """``texts`` has the keys of the documents that have each."""
    understood = Understood[T]()
    read = {text: readings(text) for text in texts}
    for text, meanings in read.items():
        if len(meanings) == 1:
            [(convention, meaning)] = meanings.items()
            understood.add(text, convention, meaning, texts[text])
    if any(len(meanings) > 1 for meanings in read.values()):
        for column in _by_column(texts, column_of):
            _settle(column, read, likeliest, understood)
    return understood


def _by_column(
    texts: Mapping[str, list[int]], column_of: Callable[[int], Hashable]
) -> list[dict[str, list[int]]]:
    columns: dict[Hashable, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for text, keys in texts.items():
        for key in keys:
            columns[column_of(key)][text].append(key)
    return list(columns.values())


def _settle(
    column: Mapping[str, list[int]],
    read: Mapping[str, Mapping[str, T]],
    likeliest: Likeliest,
    understood: Understood[T],
) -> None:
    """A text that can be read in only one way shows its column's convention."""
    shown = {name for text in column if len(read[text]) == 1 for name in read[text]}
    ambiguous = [text for text in column if len(read[text]) > 1]
    guess = likeliest(ambiguous, list(column))
    for text in ambiguous:
        conventions = [name for name in read[text] if name in shown]
        if len(conventions) != 1:
            conventions = [name for name in read[text] if name in guess]
            understood.guessed = understood.guessed or text
        for name in conventions:
            understood.add(text, name, read[text][name], column[text])
