"""RTF's bytes to characters, by the code page of their font or else of the document."""

import codecs
import re

_SYMBOLS = -1
_WESTERN = 1252
# A font's character set, as Windows numbers it. 1 stands for that of the document.
_BY_CHARSET = {
    0: _WESTERN,
    2: _SYMBOLS,
    128: 932,
    129: 949,
    130: 1361,
    134: 936,
    136: 950,
    161: 1253,
    162: 1254,
    163: 1258,
    177: 1255,
    178: 1256,
    179: 1256,
    180: 1256,
    181: 1255,
    186: 1257,
    204: 1251,
    222: 874,
    238: 1250,
    254: 437,
    255: 850,
    77: 10000,
    78: 932,
    79: 949,
    80: 936,
    81: 950,
    83: 10005,
    84: 10004,
    85: 10006,
    86: 10081,
    87: 874,
    88: 10029,
    89: 10007,
}
# Before fonts stated a character set, each had a version for each, such as "Arial Cyr".
_BY_NAME_SUFFIX = {
    "baltic": 1257,
    "ce": 1250,
    "cyr": 1251,
    "greek": 1253,
    "tur": 1254,
    "(arabic)": 1256,
    "(hebrew)": 1255,
    "(vietnamese)": 1258,
}
# Python knows the others as "cp" and their number.
_CODECS = {
    708: "iso8859-6",
    1361: "johab",
    20866: "koi8-r",
    21866: "koi8-u",
    54936: "gb18030",
    10000: "mac-roman",
    10001: "cp932",
    10002: "cp950",
    10003: "cp949",
    10004: "mac-arabic",
    10005: "iso8859-8",
    10006: "mac-greek",
    10007: "mac-cyrillic",
    10008: "cp936",
    10029: "mac-latin2",
    10079: "mac-iceland",
    10081: "mac-turkish",
    51932: "euc-jp",
    **{28590 + part: f"iso8859-{part}" for part in (*range(1, 10), 13, 15)},
}
_FOREIGN_WORD = re.compile(rb"[\x80-\xff]{3}")


class CodePages:
    """``unknown`` collects the code pages in use for which there is no codec."""

    def __init__(self) -> None:
        self.of_document = _WESTERN
        self.of_font: dict[int, int] = {}
        self.unknown: set[int] = set()

    def set_charset(self, font: int, charset: int) -> None:
        if charset in _BY_CHARSET:
            self.of_font[font] = _BY_CHARSET[charset]

    def set_name(self, font: int, name: str) -> None:
        _, _, suffix = name.lower().rpartition(" ")
        if suffix in _BY_NAME_SUFFIX:
            self.of_font.setdefault(font, _BY_NAME_SUFFIX[suffix])

    def for_font(self, font: int) -> int:
        return self.of_font.get(font) or self.of_document

    def decode(self, data: bytes | bytearray, code_page: int) -> str:
        if data.isascii():
            return data.decode("ascii")
        if code_page == _SYMBOLS:
            return re.sub(rb"[\x80-\xff]", b" ", data).decode("ascii")
        # Report writers call every font Western, where three accented letters seldom adjoin.
        if code_page == _WESTERN and _FOREIGN_WORD.search(data):
            code_page = self.of_document
        try:
            return codecs.decode(data, _CODECS.get(code_page, f"cp{code_page}"), "replace")
        except LookupError:
            self.unknown.add(code_page)
            return data.decode("cp1252", "replace")
