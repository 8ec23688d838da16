"""Characters of fonts that have an encoding of their own."""

import re

from lsi.sources.formats.ooxml.elements import Element, attribute, child

# Office moves the 256 codes of such a font into Unicode's private use area, from here on.
_PRIVATE_START = 0xF000
_PRIVATE = re.compile("[\uf000-\uf0ff]")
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


def symbol(element: Element) -> str:
    """The character of Word's ``sym`` element."""
    digits = attribute(element, "char")
    if not re.fullmatch(r"[0-9a-fA-F]{1,4}", digits):
        return " "
    code = int(digits, 16)
    font = attribute(element, "font").lower()
    if code < 0x100 and (font == "symbol" or font.startswith(_PICTURE_FONTS)):
        code += _PRIVATE_START
    if _PRIVATE.match(chr(code)):
        return _SYMBOL.get(code, " ") if font == "symbol" else " "
    return chr(code) if chr(code).isprintable() else " "


def text_of(element: Element) -> str:
    """The characters of a ``t`` element. A picture, such as a Wingdings arrow, becomes a space."""
    text = element.text or ""
    if not _PRIVATE.search(text):
        return text
    run = element.getparent()
    settings = None if run is None else run[0]  # They come first, if there are any.
    word_font = attribute(child(settings, "rFonts"), "ascii")
    drawing_font = attribute(child(settings, "sym"), "typeface")
    if "Symbol" in (word_font, drawing_font):
        text = text.translate(_SYMBOL)
    return _PRIVATE.sub(" ", text)
