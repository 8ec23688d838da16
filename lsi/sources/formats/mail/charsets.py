"""The bytes of a header or a body to text, whatever charset the message claims for them."""

import codecs
import re
from contextlib import suppress

from lsi.errors import InputError
from lsi.sources.encoding import codepages
from lsi.text.words import valid

# Mail programs label text with a small charset, and then use the larger one that extends it.
_SUPERSETS = {
    "big5": "cp950",
    "euc_kr": "cp949",
    "gb2312": "gb18030",
    "gbk": "gb18030",
    "iso2022_jp": "iso2022_jp_ext",
    "iso8859-1": "cp1252",
    "iso8859-9": "cp1254",
    "shift_jis": "cp932",
    "tis-620": "cp874",
}
_ALIASES = {"windows-31j": "cp932", "windows-874": "cp874", "unicode-1-1-utf-7": "utf-7"}
_DECORATION = re.compile(r"^(?:3d)?[\"']?(?:x-)?|-[ie]$|[\"';*\s].*", re.DOTALL)
_SEVEN_BIT = ("iso2022", "utf-7", "hz")
_NOT_CHARSETS = ("ascii", "idna", "punycode", "raw-unicode-escape", "unicode-escape")
_JAPANESE_ESCAPE = re.compile(rb"\x1b\$[B@]")
_REPLACEMENT = "\N{REPLACEMENT CHARACTER}"
_SAMPLE_SIZE = 1 << 16


def to_text(data: bytes, label: str | None, fallback: str | None = None) -> str:
    """``fallback`` is for bytes that fit neither UTF-8 nor the ``label``. Nothing raises."""
    return valid(_decoded(data, label, fallback))  # UTF-7 can spell half of a surrogate pair.


def _decoded(data: bytes, label: str | None, fallback: str | None) -> str:
    declared = _codec(label)
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", "replace")
    if declared.startswith(("utf-16", "utf-32")):
        if b"\0" in data or not _fits(data, "utf-8"):
            return data.decode(declared, "replace")
        declared = ""
    if data.isascii():
        if declared.startswith(_SEVEN_BIT):
            return data.decode(declared, "replace")
        return data.decode(
            "iso2022_jp_ext" if _JAPANESE_ESCAPE.search(data) else "ascii", "replace"
        )
    # Other encodings form UTF-8 only by chance, so it overrules the label.
    with suppress(UnicodeError):
        return data.decode("utf-8-sig")
    for encoding in (declared, "utf-8", _codec(fallback)):
        if encoding and _fits(data, encoding):
            return data.decode(encoding, "replace")
    return data.decode(_guess(data), "replace")


def _codec(label: str | None) -> str:
    """Python's name for a charset, or "" if the label says nothing of bytes beyond ASCII."""
    label = _DECORATION.sub("", (label or "").strip().lower())
    try:
        name = codecs.lookup(_ALIASES.get(label, label)).name
        "a".encode(name)  # Refuses a codec such as "hex".
    except (LookupError, ValueError):
        return ""
    return "" if name in _NOT_CHARSETS else _SUPERSETS.get(name, name)


def _fits(data: bytes, encoding: str) -> bool:
    """A few stray bytes do not disprove an encoding."""
    text = data.decode(encoding, "replace")
    beyond_ascii = len(text) - len(text.encode("ascii", "ignore"))
    return text.count(_REPLACEMENT) <= beyond_ascii / 4


def _guess(data: bytes) -> str:
    """A message cannot be saved again in a known encoding, so the commonest is the last resort."""
    with suppress(InputError):
        if (guessed := codepages.guess(data[:_SAMPLE_SIZE])) != "utf-8":
            return guessed
    return "cp1252"
