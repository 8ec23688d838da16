"""Numbers as people type them: ``1,250.50``, ``1.250,5 €``, ``(12)``, ``7 %``."""

import re
from collections.abc import Sequence

# The conventions, by their decimal mark.
POINT, COMMA = ".", ","

_MAX_LENGTH = 100
_PLAIN = re.compile(r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?")
_CODES = "AED|ARS|AUD|BRL|CAD|CHF|CLP|CNY|CZK|DKK|EUR|GBP|HKD|HUF|IDR|ILS|INR|JPY|KRW|MXN|NOK|NZD"
_CURRENCY = (
    rf"[A-Z]{{0,2}}\$|[£¥¢₠-₿円元]|{_CODES}|PLN|RON|RUB|SEK|SGD|THB|TRY|UAH|USD|ZAR"
    r"|(?:kr|Fr|Rs|руб)\.?|zł|Kč|Ft|TL"
)
_DRESSED = re.compile(
    rf"(?P<sign>[-+]?)(?P<before>{_CURRENCY})? ?(?P<inner_sign>-?)"
    rf"(?P<figures>[\d.,](?:[\d.,' ]*\d)?)(?:[.,]-)?(?P<last_sign>-?)"
    rf" ?(?:(?P<after>{_CURRENCY})|%)?"
)
# India groups by twos before the last three digits.
_FIGURES = {
    decimal: re.compile(
        rf"(?P<whole>\d*|[1-9]\d{{0,2}}(?P<mark>[{other}' ])(?:\d{{2,3}}(?P=mark))*\d{{3}})"
        rf"(?:[{decimal}](?P<fraction>\d+))?"
    )
    for decimal, other in ((POINT, COMMA), (COMMA, POINT))
}
_AS_ASCII = str.maketrans("−–’\u00a0\u2009\u202f", "--'   ")


def plain(text: str) -> float | None:
    """The number, if it is written as programs write one."""
    if len(text) > _MAX_LENGTH or not _PLAIN.fullmatch(text):
        return None
    return int(text) if text.lstrip("+-").isdecimal() else float(text)


def readings(text: str) -> dict[str, float]:
    """The number under each convention in which it is one, or under "" if none matters."""
    if len(text) > _MAX_LENGTH:
        return {}
    if text.isdecimal():
        return {"": int(text)}
    text = text.translate(_AS_ASCII)
    if text.startswith("(") and text.endswith(")"):  # An accountant's minus.
        text = f"-{text[1:-1]}"
    if not (parts := _DRESSED.fullmatch(text)):
        return {} if (number := plain(text)) is None else {"": number}
    sign = -1 if "-" in parts.group("sign", "inner_sign", "last_sign") else 1
    found = {mark: sign * number for mark, number in _under_each_mark(parts["figures"]).items()}
    if len(found) < 2:
        return found
    if found[POINT] == found[COMMA]:
        return {"": found[POINT]}
    if parts["before"] or parts["after"]:  # Money has thousands far more often than thousandths.
        mark = POINT if COMMA in parts["figures"] else COMMA
        return {mark: found[mark]}
    return found


def likeliest(ambiguous: Sequence[str], column: Sequence[str]) -> list[str]:
    """The convention for a column in which each mark has just three digits after it.

    A program that keeps the zeros of 1.250 as decimals would not write 950 without any.
    """
    with_zero = [text.endswith("0") for text in ambiguous if POINT in text]
    are_thousands = any(with_zero) and (all(with_zero) or any(map(str.isdecimal, column)))
    return [COMMA if are_thousands else POINT]


def _under_each_mark(figures: str) -> dict[str, float]:
    found: dict[str, float] = {}
    for mark, pattern in _FIGURES.items():
        if parts := pattern.fullmatch(figures):
            whole = parts["whole"].replace(parts["mark"] or " ", "")
            found[mark] = float(f"{whole}.{parts['fraction']}") if parts["fraction"] else int(whole)
    return found
