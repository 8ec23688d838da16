"""The choices that an index is built with, and remembers."""

from dataclasses import dataclass
from numbers import Integral
from typing import Any, Literal, TypedDict, get_args

from lsi.errors import InputError

Method = Literal[
    "fold-in", "berry", "zha-simon", "vecharynski-saad", "rr", "rr-resolvent", "rr-refined"
]
Weighting = Literal["log-entropy", "tf-idf", "counts"]
Stemmer = Literal["snowball", "porter", "lancaster", "none"]


class Choices(TypedDict, total=False):
    """The keyword arguments that choose ``Settings``."""

    rank: int
    method: Method
    weighting: Weighting
    stemmer: Stemmer
    repair: bool
    language: str


@dataclass(frozen=True)
class Settings:
    """The last two follow from the others. They are stored so that they cannot change unnoticed."""

    rank: int = 200
    method: Method = "rr"
    weighting: Weighting = "log-entropy"
    stemmer: Stemmer = "snowball"
    repair: bool = True
    language: str = "en"
    stop_words: tuple[str, ...] = ()
    stemmer_release: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "rank", check_count("rank", self.rank))
        object.__setattr__(self, "stop_words", tuple(self.stop_words))
        object.__setattr__(self, "language", str(self.language).lower())
        check_choice("method", self.method, Method)
        check_choice("weighting", self.weighting, Weighting)
        check_choice("stemmer", self.stemmer, Stemmer)


def check_choice(name: str, value: object, choices: Any) -> None:
    """Refuse a ``value`` that the ``Literal`` type ``choices`` does not list."""
    if value not in get_args(choices):
        raise InputError(f"unknown {name} {value!r}: choose from {', '.join(get_args(choices))}")


def check_count(name: str, value: object, least: int = 1) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")
    return int(value)
