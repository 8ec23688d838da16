"""What is done to XML as a string: before it is parsed, or because it cannot be."""

import html
import re
from html.entities import html5

from lsi.text.references import unescape

# Each of these runs to the end of the file if it is not closed, so that none is scanned twice.
_CDATA = r"<!\[CDATA\[ (?P<cdata>.*?) (?: \]\]> | \Z )"
_COMMENT = r"<!-- .*? (?: --> | \Z )"
_QUOTED = r""" "[^"]*+" | '[^']*+' """
_DOCTYPE = rf"""
    <!DOCTYPE (?: [^\[<>"'] | {_QUOTED} )*+
    (?: \[ (?: {_COMMENT} | <(?=[!?]) | [^\]<"'] | {_QUOTED} )*+ \]? \s*+ )? >?
"""
_NOT_PLAIN = re.compile(
    rf"""
    {_CDATA} | {_COMMENT} | {_DOCTYPE} | <\?[^<>]*+>
    | & (?! (?:amp|lt|gt|quot|apos); ) (?P<entity>[^\W\d][\w.:-]*+) ;
    """,
    re.DOTALL | re.VERBOSE,
)
_TAG = re.compile(r"</?[^\W\d][\w.:-]*+(?P<attributes>(?:\s[^<>]*+)?)/?>")
_VALUE = re.compile(r"""(?<!\S)(?!xmlns)[\w.:-]++\s*+=\s*+(?:"([^"]*+)"|'([^']*+)')""")


def plain_markup(source: str) -> str:
    """Only tags and text, with no declaration left that could be expanded, fetched or misread.

    A name that HTML gives to a character, such as ``&eacute;``, is read as that character.
    """
    return _NOT_PLAIN.sub(_plain, source)


def pieces_between_tags(markup: str) -> list[str]:
    """The texts and attribute values of plain markup that need not be well formed."""
    pieces: list[str] = []
    for number, piece in enumerate(_TAG.split(markup)):
        is_attributes = number % 2
        pieces += map("".join, _VALUE.findall(piece)) if is_attributes else [piece]
    return [unescape(piece) for piece in pieces]


def _plain(found: re.Match[str]) -> str:
    if found["entity"]:
        return html.escape(html5.get(found["entity"] + ";", " "))
    return html.escape(found["cdata"] or "", quote=False)
