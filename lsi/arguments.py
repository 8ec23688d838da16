"""The arguments of ``Index``'s methods, checked and put in one form."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from lsi.errors import InputError
from lsi.records import Mode, Where
from lsi.settings import check_choice, check_count
from lsi.text.words import valid

StrPath = str | os.PathLike[str]


def as_folder(path: StrPath) -> Path:
    return Path(path).expanduser().absolute()


def as_strings(values: Iterable[str]) -> list[str]:
    """One string stands for itself, not for its letters."""
    return [valid(str(value)) for value in ([values] if isinstance(values, str) else values)]


def as_page(limit: int, offset: int) -> slice:
    return slice(check_count("offset", offset, least=0), offset + check_count("limit", limit))


def as_queries(texts: Iterable[str], mode: Mode) -> list[str]:
    check_choice("mode", mode, Mode)
    if isinstance(texts, str):
        raise InputError("this takes a list of queries: for one query, use search")
    texts = list(texts)
    if wrong := [text for text in texts if not isinstance(text, str)]:
        raise InputError(f"a query must be a string, not {type(wrong[0]).__name__}")
    return texts


def as_where(where: Where | None) -> Where | None:
    """A search may start again, and must not find its conditions used up."""
    return list(where) if isinstance(where, Iterator) else where


def as_places(paths: StrPath | Iterable[StrPath] | None) -> list[list[str]]:
    """For each file or folder, the absolute paths under which an index may know it."""
    given = [paths] if isinstance(paths, str | os.PathLike) else paths or ()
    places = []
    for path in (Path(each).expanduser() for each in given):
        spellings = path.resolve(), path.parent.resolve() / path.name  # It may be a link.
        places.append([valid(str(each)) for each in dict.fromkeys(spellings)])
    return places


def as_sort(sort: str | None) -> str | None:
    if sort is not None and not (isinstance(sort, str) and sort.removeprefix("-")):
        raise InputError(f"sort is a field, with a minus for downwards, and not {sort!r}")
    return sort and valid(sort)
