"""What a number in a cell of Excel's stands for, which only its format tells."""

import datetime
import math
import re
from collections.abc import Callable
from functools import partial

from lsi.sources.formats.workbooks.sheets import Value

Converter = Callable[[float], Value]

# Formats that a workbook names by number only. Those from 27 to 36 and from 50 are East Asian.
_DATE_IDS = (*range(14, 23), *range(27, 37), 45, 47, *range(50, 59))
_BUILT_IN = {**{str(number): "ymd" for number in _DATE_IDS}, "46": "[h]:mm:ss"}

_PADDED = re.compile(r"0[0 -]*0")
_ELAPSED = re.compile(r"\[(?:h+|m+|s+)\]", re.IGNORECASE)
_LITERAL = re.compile(r'"[^"]*"|\[[^\[\]]*\]|[\\_*].')
_DATE_PART = re.compile("[dmyhs]", re.IGNORECASE)
_MILLISECONDS_A_DAY = 86_400_000
_FALSE_LEAP_DAY = 60  # Excel counts a 29 February 1900.


def by_style(format_ids: list[str], codes: dict[str, str], from_1904: bool) -> dict[int, Converter]:
    """For each style that changes what a number means, by its position.

    ``format_ids`` has the format of each style, and ``codes`` the workbook's own formats by id.
    """
    converters = {id_: _converter(code, from_1904) for id_, code in (_BUILT_IN | codes).items()}
    return {
        position: convert
        for position, id_ in enumerate(format_ids)
        if (convert := converters.get(id_))
    }


def meaning(number: float, convert: Converter | None) -> Value:
    if not math.isfinite(number):
        return str(number)
    try:
        return convert(number) if convert else number
    except OverflowError:  # No date is that far away.
        return number


def padding(code: str) -> Converter | None:
    """For a format that fills a number up with zeros."""
    pattern = code.partition(";")[0].replace("\\", "")
    return partial(_padded, pattern=pattern) if _PADDED.fullmatch(pattern) else None


def _converter(code: str, from_1904: bool) -> Converter | None:
    """None for a format in which a number is just that. Days are counted from 1900 or 1904."""
    for_positives, _, _ = code.partition(";")
    if padded := padding(code):
        return padded
    if _ELAPSED.search(for_positives):
        return _duration
    if _DATE_PART.search(_LITERAL.sub("", for_positives)):
        return partial(_moment, from_1904=from_1904)
    return None


def _padded(number: float, pattern: str) -> Value:
    """A code as the sheet shows it: 7 in the format 000 is 007."""
    if number < 0 or number != int(number):
        return number
    places = pattern.count("0")
    digits = str(int(number)).zfill(places)
    return digits[:-places] + pattern.replace("0", "{}").format(*digits[-places:])


def _duration(days: float) -> datetime.timedelta:
    return datetime.timedelta(milliseconds=round(days * _MILLISECONDS_A_DAY))


def _moment(days: float, from_1904: bool) -> Value:
    if 0 <= days < 1:
        return (datetime.datetime.min + _duration(days)).time()
    if from_1904:
        return datetime.datetime(1904, 1, 1) + _duration(days)
    if 0 < days < _FALSE_LEAP_DAY:
        days += 1
    return datetime.datetime(1899, 12, 30) + _duration(days)
