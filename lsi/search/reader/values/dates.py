"""Dates as people type them, to ISO 8601: ``04/13/2024``, ``13. April 2024``, ``2024年4月13日``.

A date keeps its precision, and a time its zone: it is compared as it was written.
"""

import re
from collections.abc import Sequence
from datetime import date

from lsi.text.folding import unmarked

_MAX_LENGTH = 60
_ISO = re.compile(r"\d{4}(-\d\d(-\d\d([T ]\d\d:\d\d[^apAP]*)?)?)?")
_TIME = re.compile(
    r"(?:,? (?:at |um |a )?|(?<=\d)t)(?P<hour>\d\d?):(?P<rest>\d\d(?::\d\d)?)(?:\.\d+)?"
    r"(?: ?(?P<half>[ap])\.?m\b\.?)?(?P<zone>[ a-z+-].*)?$"
)
_YEAR_FIRST = re.compile(r"(\d{4})(?:[-/.年년] ?)(\d\d?)(?:[-/.月월] ?(?:(\d\d?)[.日일]?)?)?")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)")
_MONTH_AND_YEAR = re.compile(r"(\d\d?)[-/](\d{4})")
_PIECE = re.compile(r"(\d+)(?:st|nd|rd|th|er)?|([^\W\d]+)")
_LAST_OF_THIS_CENTURY = 68  # For a year of two digits, as in POSIX.

# In English, German, French, Spanish, Italian, Portuguese and Dutch, without their marks.
_MONTH_NAMES = (
    "january januar janner janvier enero gennaio janeiro januari",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz maerz mars marzo marco maart mrz mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in (3, 4, len(name))
}
_WEEKDAYS = "monday tuesday wednesday thursday friday saturday sunday"
_FILLERS = {"de", "del", "of", "the"} | {d[:n] for d in _WEEKDAYS.split() for n in (3, 4, 9)}


def readings(text: str) -> dict[str, str]:
    """The date under each convention in which it is one, or under "" if none matters.

    A convention is what comes first with its separator, as in ``day.`` and ``month/``.
    """
    if len(text) > _MAX_LENGTH:
        return {}
    if _ISO.fullmatch(text):
        return {"": text.replace(" ", "T")}
    day, time = _without_time(unmarked(" ".join(text.lower().split())))
    found = {name: iso for name, numbers in _candidates(day).items() if (iso := _iso(*numbers))}
    if len(found) == 2 and len(set(found.values())) == 1:
        found = {"": found.popitem()[1]}
    return {name: iso + time for name, iso in found.items()}


def likeliest(ambiguous: Sequence[str], column: Sequence[str]) -> list[str]:
    """Whoever writes dots puts the day first. Otherwise neither order is the likelier."""
    return ["day.", "day/", "month/", "day-", "month-"]


def _without_time(text: str) -> tuple[str, str]:
    if not (time := _TIME.search(text)):
        return text, ""
    hour = int(time["hour"])
    if time["half"]:
        hour = hour % 12 + 12 * (time["half"] == "p")
    year = re.search(r" \d{4}$", time["zone"] or "")  # As in "Sat Apr 13 09:30:00 UTC 2024".
    return text[: time.start()] + (year[0] if year else ""), f"T{hour:02}:{time['rest']}"


def _candidates(text: str) -> dict[str, tuple[str, str, str]]:
    """The year, the month and any day, under each convention that the text's shape allows."""
    if parts := _YEAR_FIRST.fullmatch(text):
        is_decimal = not parts[3] and "." in text
        return {} if is_decimal else {"": (parts[1], parts[2], parts[3] or "")}
    if parts := _YEAR_LAST.fullmatch(text):
        first, separator, second, year = parts.groups()
        if separator == "." and len(year) == 2 and len(first + second) < 4:  # A version: 1.2.10.
            return {}
        return {
            f"day{separator}": (year, second, first),
            f"month{separator}": (year, first, second),
        }
    if parts := _MONTH_AND_YEAR.fullmatch(text):
        return {"": (parts[2], parts[1], "")}
    return _with_month_name(text)


def _with_month_name(text: str) -> dict[str, tuple[str, str, str]]:
    pieces = _PIECE.findall(text)
    numbers = [number for number, _ in pieces if number]
    words = [word for _, word in pieces if word and word not in _FILLERS]
    if len(words) != 1 or words[0] not in _MONTHS:
        return {}
    month = str(_MONTHS[words[0]])
    match numbers:
        case [year] if len(year) == 4:
            return {"": (year, month, "")}
        case [year, day] if len(year) == 4:
            return {"": (year, month, day)}
        case [day, year] if len(year) in (2, 4):
            return {"": (year, month, day)}
    return {}


def _iso(year: str, month: str, day: str) -> str | None:
    century = 0 if len(year) == 4 else 2000 if int(year) <= _LAST_OF_THIS_CENTURY else 1900
    try:
        iso = date(century + int(year), int(month), int(day or 1)).isoformat()
    except (ValueError, OverflowError):
        return None
    return iso if day else iso[:-3]
