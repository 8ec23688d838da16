"""A column of Arrow values as those that JSON has."""

import datetime
import math
import re
from decimal import Decimal
from typing import TYPE_CHECKING

from lsi.sources.formats.jsonl import JsonValue

if TYPE_CHECKING:
    from pyarrow import Array, DataType

_NOT_TEXT = re.compile(r"[\x00-\x08\x0e-\x1f\x7f\ufffd]")


def as_json(column: "Array") -> tuple[list[JsonValue], bool]:
    """The values, and whether any held bytes that are not text. Those become null."""
    import pyarrow

    has_binary = False

    def plain(value: object) -> JsonValue:
        nonlocal has_binary
        if value is None or isinstance(value, str | int):
            return value
        if isinstance(value, bytes):  # Older writers do not mark their strings as such.
            text = value.decode(errors="replace")
            if not _NOT_TEXT.search(text):
                return text
            has_binary = True
            return None
        if isinstance(value, dict):
            return {str(key): plain(item) for key, item in value.items()}
        if isinstance(value, list):
            is_map = bool(value) and isinstance(value[0], tuple)
            if is_map:
                return {str(plain(key)): plain(item) for key, item in value}
            return [plain(item) for item in value]
        return _scalar(value)

    if pyarrow.types.is_float32(column.type):  # By way of its digits, so that 0.1 stays 0.1.
        column = column.cast(pyarrow.string()).cast(pyarrow.float64())
    elif (coarser := _in_microseconds(column.type)) != column.type:
        column = column.cast(coarser, safe=False)
    try:
        values = column.to_pylist()
    except OverflowError:  # Python's dates end with the year 9999.
        values = column.cast(pyarrow.string()).to_pylist()
    return [plain(value) for value in values], has_binary


def _scalar(value: object) -> JsonValue:
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, Decimal):  # A float would lose digits.
        return f"{value:f}"
    return str(value)


def _in_microseconds(kind: "DataType") -> "DataType":
    """The type without nanoseconds, which Python's times cannot hold."""
    import pyarrow
    from pyarrow import types

    if types.is_struct(kind):
        return pyarrow.struct([each.with_type(_in_microseconds(each.type)) for each in kind])
    if types.is_list(kind):
        return pyarrow.list_(kind.value_field.with_type(_in_microseconds(kind.value_type)))
    if getattr(kind, "unit", None) != "ns":
        return kind
    if types.is_timestamp(kind):
        return pyarrow.timestamp("us", kind.tz)
    return pyarrow.duration("us") if types.is_duration(kind) else pyarrow.time64("us")
