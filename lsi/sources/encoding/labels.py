"""The names by which files declare their encodings."""

import codecs
import re

_XML_DECLARATION = re.compile(r"\s*<\?xml\s[^<>]*?encoding\s*=\s*[\"']([\w.:-]+)", re.I)
_DECLARATION_SIZE = 1024
_EBCDIC = "cp037"  # Its variants agree on the characters of a declaration.
# Labels in common use that Python does not know.
_ALIASES = {
    "windows-31j": "cp932",
    "windows-874": "cp874",
    "windows-936": "gbk",
    "windows-949": "cp949",
    "iso-8859-8-i": "iso8859-8",
    "mac-roman": "mac_roman",
    "macroman": "mac_roman",
}
# As in browsers, these labels stand for the larger code pages that their authors really used.
_SUPERSETS = {
    "ascii": "cp1252",
    "iso8859-1": "cp1252",
    "iso8859-9": "cp1254",
    "tis-620": "cp874",
    "gb2312": "gb18030",
    "gbk": "gb18030",
    "big5": "cp950",
    "shift_jis": "cp932",
    "euc_kr": "cp949",
    "iso2022_jp": "iso2022_jp_ext",
}


def codec_for(label: str) -> str | None:
    """None for an unknown label, and for UTF-8, 16 and 32, which the bytes themselves show."""
    label = label.lower().removeprefix("x-")
    try:
        name = codecs.lookup(_ALIASES.get(label, label)).name
        b"\xff".decode(name, "replace")  # Fails for a codec such as "hex" or "idna".
    except (LookupError, ValueError):
        return None
    if name.startswith(("utf-8", "utf-16", "utf-32")):
        return None
    return _SUPERSETS.get(name, name)


def xml_encoding(head: bytes) -> str | None:
    """What an XML declaration names, if the declaration itself is written in that."""
    start = head[:_DECLARATION_SIZE]
    for family in ("latin-1", _EBCDIC):
        declaration = _XML_DECLARATION.match(start.decode(family))
        encoding = codec_for(declaration[1]) if declaration else None
        if encoding and _XML_DECLARATION.match(start.decode(encoding, "replace")):
            return encoding
    return None
