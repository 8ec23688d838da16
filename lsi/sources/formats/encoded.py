"""Bytes that are written as characters within a text, and would otherwise become words."""

import re
import string
from bisect import bisect_right
from collections.abc import Iterable, Iterator

from lsi.records import Heading

Span = tuple[int, int]

# Encodings that announce themselves. Each pattern starts with a literal, which is found quickly.
_ANNOUNCED = [
    re.compile(pattern, re.VERBOSE)
    for pattern in (
        # PEM and PGP
        r"""(?P<data> -----BEGIN[ ][A-Z0-9 ,/]{1,60}-----
            (?=(?:(?!-----)[\s\S]){0,600}?[A-Za-z0-9+/]{20})
            (?: (?:Version|Comment|Hash|Charset|MessageID|Proc-Type|DEK-Info):(?:(?!-----).)*+
              | [\s>]++ | [A-Za-z0-9+/=]++ )*+
            -----END[ ][A-Z0-9 ,/]{1,60}----- )""",
        r"(?P<data> -----BEGIN[ ]PGP[ ]SIGNED[ ]MESSAGE----- (?:[\s>]{1,9}Hash:[ ][\w,]++)?+ )",
        # A data URI, or what follows the type of a longer one
        r"(?P<data> data:[\w.+/-]{1,80}+ ;base64, [A-Za-z0-9+/%]{16,}+ ={0,2} )",
        r";base64, (?P<data> [A-Za-z0-9+/%]{16,}+ ={0,2} )",
        # uuencode, BinHex, and a binary file in a patch
        r"""begin[ ][0-7]{3,4}[ ].{1,255}+\n
            (?P<data> (?:M[ -`]{60}.?\n)++ (?:(?:[ -`]{0,62}\n){1,3}end\b)?
                    | [ -`]{2,62}\n[ `]?\nend\b )""",
        r"with[ ]BinHex[ ]4\.0\) \s++ (?P<data> :[!-9;-r\n]{64,}+:? )",
        r"""GIT[ ]binary[ ]patch\n
            (?P<data> (?:(?:literal|delta)[ ]\d++\n (?:[A-Za-z][!-~]{5,65}\n)++ \n?)++ )""",
    )
]

_DIGITS = string.ascii_letters + string.digits + "+/_-"
_DIGITS_AS_X = bytes(ord("x" if chr(byte) in _DIGITS else " ") for byte in range(256))
_SHORTEST = 24  # Of anything that is found here.
_MIN_LINE = 48
_MIN_LENGTH = 80  # Shorter runs are mostly ids and keys, for which people do search.
_MIN_HEX_LENGTH = 256  # Twice the longest checksum.
# Between the lines of a block may be indentation, the marks of a quotation, or an escaped newline.
_GAP = r"(?:[ \t\n>]|\\[rn]){1,40}+"
_BLOCK = re.compile(rf"[\w+/-]++(?:{_GAP}[\w+/-]{{{_MIN_LINE},}}+)*+={{0,2}}", re.ASCII)
_LAST_LINE = re.compile(
    rf"{_GAP}[\w+/-]*+={{1,2}}(?![\w\"'])|[ \t]*\n[ \t>]*+(?P<bare>[\w+/]++)(?=[\n)\"<]|\Z)",
    re.ASCII,
)
# In a vCard or a calendar, the data starts on the line of its property's name.
_FIRST_LINE = re.compile(r"(?<=[:,])[A-Za-z0-9+/]++\n[ \t]\Z")
_WORD = re.compile(r"[A-Z]?[a-z]++|[A-Z]++|\d++")
_LOWER_CASE_RUN = re.compile(r"[a-z]{4,}")
_HEX = re.compile(r"(?=.*\d)(?=.*[a-fA-F])[0-9a-fA-F]++")
_SAMPLE_LENGTH = 4096


def without_encoded(text: str, headings: Iterable[Heading] = ()) -> tuple[str, list[Heading]]:
    """The text less its encoded data, with as many lines, and the headings in their new places."""
    announced = [found.span("data") for each in _ANNOUNCED for found in each.finditer(text)]
    pieces = []
    ends = [0]  # Where each cut ends in the old text,
    shifts = [0]  # and how much has gone by then.
    for start, end in sorted([*announced, *_base64_blocks(text)]):
        start = max(start, ends[-1])
        if start < end:
            blank = "\n" * text.count("\n", start, end) + "\f" * text.count("\f", start, end) or " "
            pieces += [text[ends[-1] : start], blank]
            ends.append(end)
            shifts.append(shifts[-1] + end - start - len(blank))
    pieces.append(text[ends[-1] :])
    moved = [
        heading._replace(start=heading.start - shifts[bisect_right(ends, heading.start) - 1])
        for heading in headings
    ]
    return "".join(pieces), moved


def words_only(text: str) -> str:
    """``without_encoded`` for a short piece, which most often has nothing to lose."""
    return text if len(text) < _SHORTEST else without_encoded(text)[0]


def _base64_blocks(text: str) -> Iterator[Span]:
    # Searching this copy is many times faster than a regular expression.
    shape = text.encode("ascii", "replace").translate(_DIGITS_AS_X)
    end = 0
    while (start := shape.find(b"x" * _MIN_LINE, end)) >= 0:
        block = _BLOCK.match(text, start)
        assert block
        end = block.end()
        if end - start < _MIN_LENGTH and not _is_continued(text, end):
            continue
        if _is_encoded(block[0]):
            first_line = _FIRST_LINE.search(text, max(0, start - 2 * _MIN_LINE), start)
            end = _end_of_last_line(text, end)
            yield (first_line.start() if first_line else start), end


def _is_continued(text: str, end: int) -> bool:
    """Whether a single line is followed by one that ends in padding."""
    last_line = _LAST_LINE.match(text, end)
    return last_line is not None and "\n" in last_line[0] and not last_line["bare"]


def _end_of_last_line(text: str, end: int) -> int:
    """The last line of a block is short, and has to be told from a word that follows the block."""
    last_line = None if text[end - 1] == "=" else _LAST_LINE.match(text, end)
    if last_line is None or _WORD.fullmatch(last_line["bare"] or ""):
        return end
    return last_line.end()


def _is_encoded(block: str) -> bool:
    """Paths and long names are made of words, and sequences of genes have no digits."""
    if len(block) >= _MIN_HEX_LENGTH and _HEX.fullmatch(block[:_MIN_HEX_LENGTH]):
        return True
    sample = block[:_SAMPLE_LENGTH]
    length = len(sample)
    upper = sum(map(str.isupper, sample))
    lower = sum(map(str.islower, sample))
    in_words = sum(map(len, _LOWER_CASE_RUN.findall(sample)))
    separators = sample.count("_") + sample.count("-")
    # Runs of equal bytes, as in a picture, leave few letters of either case.
    is_mixed = upper > length / 5 and lower > length / 10
    has_runs = "AAAAAAAA" in sample or "////////" in sample
    has_other_digits = re.search(r"[\d+/]", sample) is not None
    return (
        (is_mixed or (has_runs and lower > 0))
        and has_other_digits
        and in_words < length * 0.3
        and separators < length / 10
    )
