"""JSON: an array of records, arrays under keys, records by id, or one record."""

import json
import re
from collections.abc import Iterable, Iterator
from itertools import chain

import orjson

from lsi.errors import InputError
from lsi.sources import limits
from lsi.sources.encoding.decoding import TextFile
from lsi.sources.formats import jsonl
from lsi.sources.formats.jsonl import JsonObject, JsonValue
from lsi.sources.formats.whole_file import from_file
from lsi.sources.integers import exact_integer
from lsi.sources.options import ReadOptions
from lsi.sources.outcomes import STDIN, Item, Notice
from lsi.sources.tables.documents import NumberedRecord, from_records
from lsi.sources.tables.fields import count_known
from lsi.sources.tables.parts import Part, join_parts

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
    if jsonl.starts_with_object_line(file.head):
        yield from jsonl.read(file, options)
        return
    text = file.whole()
    try:
        value = _parse(text)
    except InputError:
        lines = text.split("\n")
        object_lines = sum(line.startswith('{"') for line in lines)
        if object_lines <= max(1, len(lines) / 2):
            raise
        yield from jsonl.read_lines(file.path, lines, options)
        return
    yield from _read_value(file.path, value, options)


def read_guessed(file: TextFile, options: ReadOptions) -> Iterator[Item]:
    """For a file that merely starts like JSON, and is plain text if it does not go on so."""
    text = file.whole()
    try:
        value = _parse(text)
    except InputError as error:
        if "\n" in text.strip() and jsonl.is_mostly_objects(text, piped=file.path == STDIN):
            yield from jsonl.read_lines(file.path, text.split("\n"), options)
        else:
            reason, _, _remedy = str(error).rpartition(": ")
            yield Notice(file.path, f"read as text, though it starts like JSON: {reason}")
            yield from_file(file.path, text, unit="line")
    else:
        yield from _read_value(file.path, value, options)


def _read_value(path: str, value: JsonValue, options: ReadOptions) -> Iterator[Item]:
    if isinstance(value, dict) and (arrays := _record_arrays(value, options)):
        return join_parts(path, _read_arrays(path, arrays, options))
    return from_records(path, _numbered(_records(value, options)), options, "record")


def _parse(text: str) -> JsonValue:
    try:
        value = orjson.loads(text)
        if not jsonl.may_be_rounded(value):
            return value
    except orjson.JSONDecodeError:
        pass
    try:
        values = list(_parse_leniently(text))
    except json.JSONDecodeError as error:
        reason = f"{error.msg.removesuffix(' at')} at column {error.colno}"
        raise InputError(f"line {error.lineno}: not valid JSON ({reason}): mend it") from None
    except RecursionError:
        raise InputError(f"nested over {limits.NESTING} levels deep: flatten it") from None
    return jsonl.storable(values[0] if len(values) == 1 else values)


def _parse_leniently(text: str) -> Iterator[JsonValue]:
    """Allow NaN, raw tabs, and one value after another as jq prints them."""
    decoder = json.JSONDecoder(strict=False, parse_int=exact_integer)
    position = 0
    while (space := _SPACE.match(text, position)) and space.end() < len(text):
        value, position = decoder.raw_decode(text, space.end())
        yield value


def _record_arrays(value: JsonObject, options: ReadOptions) -> dict[str, list[JsonValue]]:
    """The arrays of records by dotted key. A record's own lists, such as comments, are none."""
    arrays = dict(_find_arrays(value, "", _SEARCH_DEPTH))
    scalars = (key for key, item in value.items() if not isinstance(item, dict | list))
    is_record = count_known(scalars, options) > 1
    if is_record:
        return {key: array for key, array in arrays.items() if key in _COLLECTIONS}
    return {} if _is_keyed_by_id(value, options) else arrays


def _find_arrays(
    value: JsonObject, prefix: str, depth: int
) -> Iterator[tuple[str, list[JsonValue]]]:
    for key, item in value.items():
        if isinstance(item, list):
            # An empty array has only its key to go by.
            is_for_records = isinstance(item[0], dict) if item else key in _COLLECTIONS
            if is_for_records:
                yield prefix + key, item
        elif isinstance(item, dict) and depth > 1:
            yield from _find_arrays(item, f"{prefix}{key}.", depth - 1)


def _read_arrays(
    path: str, arrays: dict[str, list[JsonValue]], options: ReadOptions
) -> Iterator[Part]:
    """Beside its records, an export may list users or labels, which have fewer telling names."""
    known = {key: count_known(array[0], options) if array else 0 for key, array in arrays.items()}
    most = max(known.values())
    for key, array in arrays.items():
        if known[key] == most:
            items = from_records(path, _numbered(array), options, "record", key)
            notice = Notice(path, f"records from the array {key!r}")
            yield Part(key, chain([notice], items))
        elif array:
            yield Part(key, [Notice(path, f"the array {key!r} is left out")])


def _records(value: JsonValue, options: ReadOptions) -> Iterable[JsonValue]:
    if isinstance(value, list):
        return ({"text": item} if isinstance(item, str) else item for item in value)
    if isinstance(value, dict) and _is_keyed_by_id(value, options):
        return ({"id": key} | record for key, record in value.items())
    return [value]


def _is_keyed_by_id(value: JsonObject, options: ReadOptions) -> bool:
    return all(isinstance(item, dict) and count_known(item, options) for item in value.values())


def _numbered(items: Iterable[JsonValue]) -> Iterator[NumberedRecord]:
    for number, item in enumerate(items, start=1):
        is_record = isinstance(item, dict)
        yield number, item if is_record else InputError("not a JSON object: write it as {...}")
