"""Bytes that are written out within a text, as base64, hex or a data URI, and are no words."""

import re

_DATA_URI = re.compile(r"""\bdata:[a-z]++/[\w.+-]++[;,][^\s"')]*+""")
_RUN = re.compile(
    r"""
    (?<![A-Za-z0-9+/]) [A-Za-z0-9+/]{60,}+
    (?: \s++ [A-Za-z0-9+/]{60,}+ )*+                          # further lines
    (?: \s++ [A-Za-z0-9+/]++ (?= = | \s*+\Z ) (?<![a-z]{4}) )?  # a short last one
    ={0,2}
    """,
    re.VERBOSE,
)
_SPACED_BYTES = re.compile(r"\b(?:[0-9a-fA-F]{2}(?:[\s:]++|\Z)){32,}+")
_CHECKSUM = re.compile(r"[0-9a-fA-F]{,128}")
_WORD = re.compile(r"[a-z]{4,}|/[A-Z]{3,}+(?=/)")
_HEX = re.compile(r"[0-9a-fA-F\s]*")
# Such words make up a twelfth of base64, and most of a long path or identifier.
_WORD_SHARE = 0.3
_SHORTEST = 60
_LONGEST_NAME = 300


def without_blobs(text: str) -> str:
    """A checksum stays, since people do search for one."""
    if "data:" in text:
        text = _DATA_URI.sub(" ", text)
    if len(text) < _SHORTEST:
        return text
    text = _RUN.sub(lambda run: " " if _is_encoded(run[0]) else run[0], text)
    return _SPACED_BYTES.sub(lambda run: " " if re.search("[a-fA-F]", run[0]) else run[0], text)


def _is_encoded(run: str) -> bool:
    if _CHECKSUM.fullmatch(run):
        return False
    if _HEX.fullmatch(run) or len(run) > _LONGEST_NAME:
        return True
    return sum(map(len, _WORD.findall(run))) < _WORD_SHARE * len(run)
