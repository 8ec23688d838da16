"""JSON Lines: one object a line, one document an object."""

import json
from collections.abc import Iterator
from typing import Any

import orjson

from lsi.errors import InputError
from lsi.records import Document, Skipped
from lsi.sources.decoding import NOT_DECODED, TextFile, is_decoded
from lsi.sources.fields import to_document
from lsi.sources.options import ReadOptions


def recognises(head: str) -> bool:
    try:
        parse(head.lstrip().partition("\n")[0])
    except InputError:
        return False
    return True


def read(file: TextFile, options: ReadOptions) -> Iterator[Document | Skipped]:
    path = str(file.path)
    for number, line in enumerate(file.lines, start=1):
        if line.isspace():
            continue
        try:
            yield to_document(parse(line), f"{path}:{number}", options)
        except InputError as error:
            yield Skipped(path, f"line {number}: {error}")


def parse(line: str) -> dict[str, Any]:
    try:
        record = orjson.loads(line)
    except orjson.JSONDecodeError:
        record = _parse_leniently(line)
    if not isinstance(record, dict):
        raise InputError("not a JSON object: write one {...} on each line")
    return record


def _parse_leniently(line: str) -> Any:
    """Accept what orjson refuses but real files hold: NaN, raw tabs, the mark of a joined file."""
    if not is_decoded(line):
        raise InputError(NOT_DECODED)
    try:
        record = json.loads(line.lstrip("\ufeff"), strict=False)
        return orjson.loads(orjson.dumps(record))  # NaN becomes null, and all of it can be stored.
    except json.JSONDecodeError as error:
        reason = f"{error.msg.removesuffix(' at')} at column {error.pos + 1}"
    except (orjson.JSONEncodeError, RecursionError, ValueError) as error:
        reason = str(error)
    raise InputError(f"not valid JSON ({reason}): write one {{...}} on each line")
