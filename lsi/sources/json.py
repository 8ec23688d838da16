"""JSON: an array of records, arrays under keys, records by id, or one record."""

import json
import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

import orjson

from lsi.errors import InputError
from lsi.sources import jsonl, limits
from lsi.sources.decoding import TextFile
from lsi.sources.documents import Numbered, Part, from_file, from_records, kept_apart
from lsi.sources.fields import count_known
from lsi.sources.options import ReadOptions
from lsi.sources.outcomes import STDIN, Item, Notice

_START = re.compile(r'\s*(?:\[\s*)?\{\s*"(?:[^"\\\n]|\\.)*"\s*:')
_SPANNING = re.compile(r"\s*(?:\[\s*\{|\{[ \t]*\n)")
_SPACE = re.compile(r"\s*")
_COLLECTIONS = {"data", "docs", "documents", "entries", "hits", "items", "records", "results"}
_SEARCH_DEPTH = 3


def recognises(head: str) -> bool:
    return _START.match(head) is not None


def spans_lines(head: str) -> bool:
    """Whether a file that is named as JSON Lines starts as an array or an indented object."""
    return _SPANNING.match(head) is not None


def read(file: TextFile, options: ReadOptions) -> Iterator[Item]:
    if jsonl.begins(file.head):
        yield from jsonl.read(file, options)
        return
    text = file.whole()
    try:
        value = _parse(text)
    except InputError:
        lines = text.split("\n")
        if sum(line.startswith('{"') for line in lines) <= max(1, len(lines) / 2):
            raise
        yield from from_records(file.path, jsonl.records(lines), options, "line")
        return
    yield from _read_value(file.path, value, options)


def read_guessed(file: TextFile, options: ReadOptions) -> Iterator[Item]:
    """For a file that merely starts like JSON, and is plain text if it does not go on so."""
    text = file.whole()
    try:
        value = _parse(text)
    except InputError as error:
        if "\n" in text.strip() and jsonl.explains(text, piped=file.path == STDIN):
            yield from from_records(file.path, jsonl.records(text.split("\n")), options, "line")
        else:
            reason = str(error).rpartition(": ")[0]
            yield Notice(file.path, f"read as text, though it starts like JSON: {reason}")
            yield from_file(file.path, text, unit="line")
    else:
        yield from _read_value(file.path, value, options)


def _read_value(path: str, value: Any, options: ReadOptions) -> Iterator[Item]:
    if isinstance(value, dict) and (arrays := _arrays(value, options)):
        return kept_apart(path, _read_arrays(path, arrays, options))
    return from_records(path, _numbered(_records(value, options)), options, "record")


def _parse(text: str) -> Any:
    try:
        return orjson.loads(text)
    except orjson.JSONDecodeError:
        pass
    try:
        values = list(_values(text))
    except json.JSONDecodeError as error:
        reason = f"{error.msg.removesuffix(' at')} at column {error.colno}"
        raise InputError(f"line {error.lineno}: not valid JSON ({reason}): mend it") from None
    except RecursionError:
        raise InputError(f"nested over {limits.NESTING} levels deep: flatten it") from None
    return jsonl.storable(values[0] if len(values) == 1 else values)


def _values(text: str) -> Iterator[Any]:
    """Allow NaN, raw tabs, and one value after another as jq prints them."""
    decoder, position = json.JSONDecoder(strict=False), 0
    while (space := _SPACE.match(text, position)) and space.end() < len(text):
        value, position = decoder.raw_decode(text, space.end())
        yield value


def _arrays(value: dict[str, Any], options: ReadOptions) -> dict[str, list[Any]]:
    """The arrays of records by dotted key. A record's own lists, such as comments, are none."""
    arrays = dict(_find_arrays(value, "", _SEARCH_DEPTH))
    scalars = (key for key, item in value.items() if not isinstance(item, dict | list))
    if count_known(scalars, options) > 1:
        return {key: array for key, array in arrays.items() if key in _COLLECTIONS}
    return {} if _is_keyed(value, options) else arrays


def _find_arrays(value: dict[str, Any], prefix: str, depth: int) -> Iterator[tuple[str, list[Any]]]:
    for key, item in value.items():
        if isinstance(item, list) and (isinstance(item[0], dict) if item else key in _COLLECTIONS):
            yield prefix + key, item
        elif isinstance(item, dict) and depth > 1:
            yield from _find_arrays(item, f"{prefix}{key}.", depth - 1)


def _read_arrays(path: str, arrays: dict[str, list[Any]], options: ReadOptions) -> Iterator[Part]:
    """Beside its records, an export may list users or labels, which have fewer telling names."""
    known = {key: count_known(array[0], options) if array else 0 for key, array in arrays.items()}
    most = max(known.values())
    for key, array in arrays.items():
        if known[key] == most:
            items = from_records(path, _numbered(array), options, "record", key)
            yield key, chain([Notice(path, f"records from the array {key!r}")], items)
        elif array:
            yield key, [Notice(path, f"the array {key!r} is left out")]


def _records(value: Any, options: ReadOptions) -> Iterable[Any]:
    if isinstance(value, list):
        return ({"text": item} if isinstance(item, str) else item for item in value)
    if isinstance(value, dict) and _is_keyed(value, options):
        return ({"id": key} | record for key, record in value.items())
    return [value]


def _is_keyed(value: dict[str, Any], options: ReadOptions) -> bool:
    return all(isinstance(item, dict) and count_known(item, options) for item in value.values())


def _numbered(items: Iterable[Any]) -> Iterator[Numbered]:
    for number, item in enumerate(items, start=1):
        is_record = isinstance(item, dict)
        yield number, item if is_record else InputError("not a JSON object: write it as {...}")
