"""The regular expressions that find words. ASCII text gets its own, which load much faster."""

import re
from functools import cache
from typing import NamedTuple

_SPACELESS = r"\p{Han}\p{Hiragana}\p{Katakana}\p{Hangul}\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}ーｰ"
# Raised letters mark footnotes. Unicode counts them as letters.
_RAISED = r"\u02b0-\u02b8\u02e0-\u02e4\u1d2c-\u1d61\u1d9b-\u1dbf\u2071\u207f"
_THIN_SPACES = "\u00a0\u2009\u202f"


class Patterns(NamedTuple):
    token: re.Pattern[str]  # A group named compound, spaceless or symbol.
    piece: re.Pattern[str]  # What lies between a compound's joiners.
    hump: re.Pattern[str]  # The places inside a piece where a new word begins.


@cache
def ascii_patterns() -> Patterns:
    sources = _sources("[a-zA-Z]", "[a-z]", "[A-Z]", "[a-zA-Z0-9]", "[a-zA-Z0-9]")
    return Patterns(*map(re.compile, sources))


@cache
def unicode_patterns() -> Patterns:
    import regex

    start = rf"[[\p{{L}}\p{{Nd}}\p{{Nl}}]--[{_SPACELESS}{_RAISED}]]"
    inner = rf"[{start}\p{{M}}[\p{{Default_Ignorable_Code_Point}}--\u200b]]"
    token, piece, hump = _sources(r"\p{L}", r"\p{Ll}", r"\p{Lu}", start, inner)
    spaceless = rf"(?P<spaceless>(?:(?=[[\p{{L}}\p{{N}}\p{{Han}}]&&[{_SPACELESS}]])\X)++)"
    emoji = r"[\p{Extended_Pictographic}--[©®™‼⁉]]|\p{Regional_Indicator}{2}"
    signs = r"[[\p{No}\u3300-\u33ff]--[²³¹\u2070-\u2079]]"  # Such as ½ and ㎏.
    token = f"{token}|{spaceless}|(?P<symbol>{emoji}|{signs})"
    return Patterns(*(regex.compile(source, regex.V1) for source in (token, piece, hump)))  # type: ignore[arg-type]


@cache
def character_pattern() -> re.Pattern[str]:
    """One character as a reader sees it, with its marks."""
    import regex

    return regex.compile(r"\X")  # type: ignore[return-value]


@cache
def letter_pattern() -> re.Pattern[str]:
    """A character of a script without spaces that is no word by itself, as a Han one may be."""
    import regex

    return regex.compile(rf"(?=[[{_SPACELESS}]--[\p{{Han}}\p{{Hangul}}]])\X", regex.V1)  # type: ignore[return-value]


def _sources(letter: str, lower: str, upper: str, start: str, inner: str) -> tuple[str, str, str]:
    contraction = rf"(?:'(?i:t|s|re|ve|ll|d|m)(?!{inner}))?"
    # C++ and C#, but not the "a" of a+b or the "page" of page#top.
    sign = rf"(?:(?<=[a-zA-Z])(?:\+\+|#)(?!{letter}))?"
    piece = f"{start}{inner}*+{contraction}{sign}"
    in_number = rf"(?<=\d)(?:[,:](?=\d)|['{_THIN_SPACES}](?=\d{{3}}(?!\d)))"
    in_name = rf"(?<=O)(?<!{inner}O)'(?={upper})"
    compound = rf"(?P<compound>{piece}(?:(?:[-./@]|_+|{in_number}|{in_name}){piece})*+)"
    hump = "|".join(
        [
            rf"(?<={letter}{lower})(?={upper}{letter})",  # fetch|Invoice
            rf"(?<=\d)(?={upper}{lower}{lower})",  # utf8|Decode
            rf"(?<={upper}{upper})(?={upper}{lower}{lower})",  # HTTP|Server
            rf"(?<={letter}{letter}{letter})(?=\d+$)",  # report|2024
            rf"(?<=\d)(?={lower}{lower}+$)",  # 500|mg
        ]
    )
    return compound, piece, hump
