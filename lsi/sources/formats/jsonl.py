"""JSON Lines: one object a line, one document an object."""

import json
import re
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple, TypeAlias

import orjson

from lsi.errors import InputError
from lsi.sources import limits
from lsi.sources.encoding.decoding import TextFile, is_decoded
from lsi.sources.encoding.whole_lines import WholeLines, whole_lines
from lsi.sources.integers import exact_integer
from lsi.sources.options import ReadOptions
from lsi.sources.outcomes import STDIN, Item
from lsi.sources.tables.documents import (
    SAMPLE_SIZE,
    NumberedRecord,
    RecordReader,
    from_records,
    sample_records,
)

JsonValue: TypeAlias = Any  # Whatever a JSON parser returns.
JsonObject = dict[str, JsonValue]
NumberedLine = tuple[int, str]

_LINE_OVERHEAD = 200  # What a record costs beside its text, in characters.
_ROUNDED_FROM = 2.0**63
_SURROGATE = re.compile("[\ud800-\udfff]")


class Lines(NamedTuple):
    """Consecutive lines of a file that are yet to be parsed, and the reader of that file."""

    reader: RecordReader
    unparsed: list[WholeLines]

    def items(self) -> Iterator[Item]:
        return self.reader.items(_records_in(self.unparsed))


def starts_with_object_line(head: str) -> bool:
    """Whether the first line is an object, and is not all there is."""
    first, _, rest = head.lstrip().partition("\n")
    return bool(rest.strip()) and _is_object(first)


def recognises(file: TextFile) -> bool:
    """With no suffix to say so, it takes more than the first line."""
    return starts_with_object_line(file.head) and is_mostly_objects(
        file.head_lines, piped=file.path == STDIN
    )


def is_mostly_objects(text: str, piped: bool) -> bool:
    """Whether nearly all of the first lines are objects, or else broken ones among good ones."""
    first = text.split("\n", limits.GUESS_LINES)[: limits.GUESS_LINES]
    lines = [line for line in map(str.strip, first) if line]
    share = sum(map(_is_object, lines)) / max(len(lines), 1)
    if all(line.startswith("{") for line in lines):
        return share >= 0.5
    return share > 0.5 if piped else share >= limits.GUESS_SHARE


def _is_object(line: str) -> bool:
    try:
        return line.startswith("{") and parse(line) is not None
    except InputError:
        return False


def read(file: TextFile, options: ReadOptions) -> Iterator[Item]:
    return read_lines(file.path, file.lines, options)


def read_lines(path: str, lines: Iterable[str], options: ReadOptions) -> Iterator[Item]:
    return from_records(path, _records(_filled(lines)), options, "line")


def read_in_pieces(file: TextFile, options: ReadOptions, size: float) -> Iterator[Item | Lines]:
    """The items of the first lines, and the other lines about ``size`` characters at a time."""
    unparsed = whole_lines(file.blocks)
    sample, records = sample_records(_first_records(unparsed))
    reader = RecordReader(file.path, sample, options, "line")
    yield from reader.items(records)
    piece: list[WholeLines] = []
    filled = 0
    try:
        for some in unparsed:
            piece.append(some)
            filled += len(some.text) + _LINE_OVERHEAD * len(some.numbers)
            if filled >= size:
                yield Lines(reader, piece)
                piece, filled = [], 0
    except Exception:  # The lines before a fault are kept.
        yield Lines(reader, piece)
        raise
    if piece:
        yield Lines(reader, piece)


def _first_records(unparsed: Iterator[WholeLines]) -> Iterator[NumberedRecord]:
    """Enough for a sample. What follows them stays in ``unparsed``."""
    count = 0
    while count < SAMPLE_SIZE and (some := next(unparsed, None)):
        records = list(_records_in([some]))
        count += len(records)
        yield from records


def _records_in(unparsed: Iterable[WholeLines]) -> Iterator[NumberedRecord]:
    for some in unparsed:
        yield from _records(_filled(some.lines(), some.numbers.start))


def _filled(lines: Iterable[str], first: int = 1) -> Iterator[NumberedLine]:
    numbered = enumerate(lines, first)
    return ((number, line) for number, line in numbered if line and not line.isspace())


def _records(lines: Iterable[NumberedLine]) -> Iterator[NumberedRecord]:
    for number, line in lines:
        try:
            yield number, parse(line)
        except InputError as error:
            yield number, error


def parse(line: str) -> JsonObject:
    try:
        record = orjson.loads(line)
    except orjson.JSONDecodeError:
        record = _parse_leniently(line)
    else:
        if may_be_rounded(record):
            record = _parse_leniently(line)
    if not isinstance(record, dict):
        raise InputError("not a JSON object: write one {...} on each line")
    return record


def may_be_rounded(value: JsonValue) -> bool:
    """Whether it has a float so large that orjson may have made it from an integer."""
    pending = [value]
    for item in pending:
        kind = type(item)
        if kind is dict:
            pending += item.values()
        elif kind is list:
            pending += item
        elif kind is float and abs(item) >= _ROUNDED_FROM:
            return True
    return False


def storable(value: JsonValue) -> JsonValue:
    """What the standard library parsed, with NaN as null and nothing that cannot be stored."""
    limits.check_nesting(value)
    try:
        return orjson.loads(orjson.dumps(_mended(value)))
    except orjson.JSONEncodeError as error:
        raise InputError(f"not valid JSON ({error}): mend that value") from None


def _mended(value: JsonValue) -> JsonValue:
    """Text that was cut within an emoji keeps half of its escape, which is no character."""
    if isinstance(value, str):
        return value if is_decoded(value) else _SURROGATE.sub("\ufffd", value)
    if isinstance(value, list):
        return [_mended(item) for item in value]
    if isinstance(value, dict):
        return {_mended(key): _mended(item) for key, item in value.items()}
    return value


def _parse_leniently(line: str) -> JsonValue:
    """Accept what orjson refuses but real files hold: NaN, raw tabs, the mark of a joined file."""
    try:
        record = json.loads(line.lstrip("\ufeff"), strict=False, parse_int=exact_integer)
    except json.JSONDecodeError as error:
        reason = f"{error.msg.removesuffix(' at')} at column {error.pos + 1}"
    except RecursionError:
        reason = f"nested over {limits.NESTING} levels deep"
    else:
        return storable(record)
    raise InputError(f"not valid JSON ({reason}): write one {{...}} on each line")
