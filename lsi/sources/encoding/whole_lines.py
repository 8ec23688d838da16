"""Blocks of text, cut anew so that no line spans two."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from lsi.errors import InputError
from lsi.sources import limits


class WholeLines(NamedTuple):
    """Consecutive lines as one text, which is quicker to hand to a worker than a list."""

    numbers: range  # Counted from one.
    text: str

    def lines(self) -> list[str]:
        """Each with its newline, which only the last of a file may lack."""
        *ended, rest = self.text.split("\n")
        return [line + "\n" for line in ended] + ([rest] if rest else [])


def whole_lines(blocks: Iterable[str]) -> Iterator[WholeLines]:
    unfinished: list[str] = []
    unfinished_length = 0
    number = 1
    for block in blocks:
        ended, newline, rest = block.rpartition("\n")
        if newline:
            numbers = range(number, number + block.count("\n"))
            yield WholeLines(numbers, "".join([*unfinished, ended, newline]))
            unfinished, unfinished_length, number = [], 0, numbers.stop
        unfinished.append(rest)
        unfinished_length += len(rest)
        if unfinished_length > limits.LINE_LENGTH:
            limit = limits.LINE_LENGTH // limits.MB
            raise InputError(f"line {number} is over the limit of {limit} MB: split it")
    if unfinished_length:
        yield WholeLines(range(number, number + 1), "".join(unfinished))
