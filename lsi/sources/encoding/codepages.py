"""Which legacy code page a file is in, where its text leaves no doubt.

Nearly any bytes decode in nearly any code page, so a reading has to earn its place: its words
must be well formed, and spelt with the letters of one language. General detectors always name
a winner, even for a handful of accents, where a wrong one would go unnoticed.
"""

import re
from collections import Counter

from lsi.errors import InputError
from lsi.sources.encoding import strays

_WESTERN = "cp1252"
# For each Latin code page, the letters beyond ASCII of each language that is written in it.
_ALPHABETS = {
    _WESTERN: (
        "àâæçéèêëîïôœùûü",  # French
        "äöüßé",  # German
        "áéíóúüñ",  # Spanish
        "áàâãçéêíóôõúü",  # Portuguese
        "àèéìíòóù",  # Italian
        "àçèéíïòóúü",  # Catalan
        "áéèëíïóöúü",  # Dutch
        "æøåé",  # Danish, Norwegian
        "åäöéü",  # Swedish, Finnish
        "áæðéíóöúýþ",  # Icelandic
    ),
    "cp1250": (
        "áčďéěíňóřšťúůýž",  # Czech
        "áäčďéíĺľňóôŕšťúýž",  # Slovak
        "ąćęłńóśźż",  # Polish
        "áéíóöőúüű",  # Hungarian
        "čćđšž",  # Croatian, Slovene
        "ăâîşţ",  # Romanian
    ),
    "iso8859_2": ("áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "ąćęłńóśźż", "čćđšž"),
    "cp1254": ("âçğıîöşûü",),  # Turkish
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž"),  # Lithuanian, Latvian
}
# For the other scripts, the commonest letters and the least share that real text gives them.
_CYRILLIC = "оеаинтсрі"
_GREEK = "αοιετνσηςάέίό"
_KANA = "のにはをがでとしたてなまるすいん"
_COMMONEST = {
    "cp1251": (_CYRILLIC, 0.5),
    "koi8_r": (_CYRILLIC, 0.5),
    "cp866": (_CYRILLIC, 0.5),
    "cp1253": (_GREEK, 0.55),
    "iso8859_7": (_GREEK, 0.55),
    "cp1255": ("יוהלאמתרב", 0.55),
    "cp1256": ("اليمونرتة", 0.5),
    "cp874": ("านรอกเงม่้ั", 0.4),
    "cp932": (_KANA, 0.15),
    "euc_jp": (_KANA, 0.15),
    "gb18030": ("的一是不了在有个为这们中无时到用，。", 0.1),
    "cp950": ("的一是不了在有個為這們中無時到用，。", 0.1),
    "cp949": ("이다는의에을를하가지고니", 0.15),
}

_SAMPLE_SIZE = 1 << 16
_EVIDENCE = 40  # Bytes beyond ASCII, without which only Windows-1252 is ever chosen.
_LETTER = r"[^\W\d_ªº¹²³¼½¾µ]"
_ACCENTED = rf"(?:(?![a-zA-Z]){_LETTER})"
_SIGN = rf"(?:(?!{_LETTER})[^\x00-\x7f’‘´·–—…“”\xa0\xad])"
# What a Latin text shows when it is read in the wrong code page.
_ODD = re.compile(
    rf"""
      [\x80-\x9f\ufffd¤¦¨¬¯¸ˆ˜ƒ]                                  # hardly ever typed
    | {_LETTER} [‚„¡¿£¥±¶¼¾] | {_LETTER} {_SIGN} {_LETTER} | ³[a-z]  # a sign in a word
    | [a-z] [À-ÖØ-ÞŠŽŒŸ] | \b[ÒÓÔÕÐÑŽ]\b                          # a capital out of place
    | {_ACCENTED}{{5}} | \b{_ACCENTED}{{3,}}\b                     # another script
    | õ(?!e) | [èìæ][aioáí] | \bè[a-z]{{3}}                        # in place of ő, č, ě or ć
    | \b[ðº][a-z]{{2}} | [eiouý]þ | ý\w*ý                          # in place of đ, ş or ı
    """,
    re.VERBOSE,
)
_BEYOND_ASCII = re.compile(r"[^\x00-\x7f]")


def guess(sample: bytes) -> str:
    """The code page that is plainly right, or ``utf-8`` for one bad line or a few strays."""
    lines = sample.splitlines()
    non_ascii_lines = [line for line in lines if not line.isascii()]
    if encoding := _clear_winner(_excerpt(non_ascii_lines)):
        return encoding
    one_bad_line = len(non_ascii_lines) == 1 and len(lines) > 20
    if one_bad_line or _has_only_strays(sample):
        return "utf-8"
    raise InputError(
        "not UTF-8, and its code page is unclear: "
        "name it with --encoding, such as cp1252, cp1251 or shift_jis"
    )


def is_typical_of(text: str, page: str) -> bool:
    """Whether ``text`` has the commonest letters of the script that ``page`` is for."""
    commonest, share = _COMMONEST[page]
    found = Counter(_BEYOND_ASCII.findall(text))
    if "\ufffd" in found:
        return False
    counts = [found[letter] for letter in commonest if letter in found]
    return len(counts) >= 5 and sum(counts) >= share * found.total()


def _has_only_strays(sample: bytes) -> bool:
    """One stray, or so few and far between that they are hardly the accents of a language."""
    count = strays.count_strays(sample.decode("utf-8", strays.MARK))
    return count == 1 or count <= min(strays.FEW, len(sample) / 100)


def _excerpt(lines: list[bytes]) -> bytes:
    """The words beyond ASCII, which no code page splits at a space."""
    words = b" ".join([word for line in lines for word in line.split() if not word.isascii()])
    if len(words) < _SAMPLE_SIZE:
        return words
    return words[:_SAMPLE_SIZE].rsplit(b" ", 1)[0]


def _clear_winner(sample: bytes) -> str | None:
    evidence = sum(byte > 127 for byte in sample)
    readings = {page: sample.decode(page, "replace") for page in _ALPHABETS}
    fits = {
        page: _alphabet_share(text, _ALPHABETS[page])
        for page, text in readings.items()
        if len(_ODD.findall(text)) <= evidence / 40
    }
    best_fit = max(fits.values(), default=0.0)
    best = [page for page, fit in fits.items() if fit == best_fit]
    if _WESTERN in best and best_fit >= 0.3:
        return _WESTERN
    if evidence < _EVIDENCE:
        return None
    if best_fit >= 0.97:
        return _first_if_all_agree(best, readings)
    return _other_script(sample)


def _first_if_all_agree(pages: list[str], readings: dict[str, str]) -> str | None:
    """A tie does no harm between code pages that give the same text."""
    texts = {readings[page] for page in pages}
    return pages[0] if len(texts) == 1 else None


def _alphabet_share(text: str, alphabets: tuple[str, ...]) -> float:
    """The largest share of the letters beyond ASCII that one language accounts for."""
    found = (char for char in _BEYOND_ASCII.findall(text) if char.isalpha() and char not in "ªºµ")
    letters = Counter(char.replace("İ", "ı").lower() for char in found)
    if not letters:
        return 1.0
    covered = (sum(letters[char] for char in alphabet) for alphabet in alphabets)
    return max(covered) / letters.total()


def _other_script(sample: bytes) -> str | None:
    readings = {page: sample.decode(page, "replace") for page in _COMMONEST}
    likely = [page for page, text in readings.items() if is_typical_of(text, page)]
    return _first_if_all_agree(likely, readings)
