"""Characters of fonts that have an encoding of their own."""

import re

# Office moves the 256 codes of such a font into Unicode's private use area, from here on.
_PRIVATE_START = 0xF000
PRIVATE = re.compile("[\uf000-\uf0ff]")
_PICTURE_FONTS = ("wingdings", "webdings", "zapf", "marlett", "monotype sorts", "mt extra")
# Rows of the Symbol font, by the code of their first character.
_SYMBOL_ROWS = {
    0x20: " !∀#∃%&∋()∗+,−./0123456789:;<=>?",
    0x40: "≅ΑΒΧΔΕΦΓΗΙϑΚΛΜΝΟΠΘΡΣΤΥςΩΞΨΖ[∴]⊥_",
    0x61: "αβχδεφγηιϕκλμνοπθρστυϖωξψζ{|}∼",
    0xA0: "€ϒ′≤⁄∞ƒ♣♦♥♠↔←↑→↓°±″≥×∝∂•÷≠≡≈…",
    0xC0: "ℵℑℜ℘⊗⊕∅∩∪⊃⊇⊄⊂⊆∈∉∠∇®©™∏√⋅¬∧∨⇔⇐⇑⇒⇓",
    0xE0: "◊⟨®©™∑",
    0xF1: "⟩∫",
}
_SYMBOL = {
    _PRIVATE_START + code: character
    for first, row in _SYMBOL_ROWS.items()
    for code, character in enumerate(row, first)
}


def character(code: int, font: str) -> str:
    """A picture, such as a Wingdings arrow, becomes a space."""
    font = font.strip().lower()
    if code < 0x100 and (font == "symbol" or font.startswith(_PICTURE_FONTS)):
        code += _PRIVATE_START
    text = bytes([code]).decode("cp1252", "replace") if code < 0x100 else chr(code)
    text = from_private(text, font)
    return text if text.isprintable() else " "


def from_private(text: str, font: str) -> str:
    """The text with what its private characters stand for."""
    if font.lower() == "symbol":
        text = text.translate(_SYMBOL)
    return PRIVATE.sub(" ", text)
