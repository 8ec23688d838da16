"""The characters of a run, which may be in a font with an encoding of its own."""

import re

from lsi.sources.formats import symbol_fonts
from lsi.sources.formats.ooxml.elements import Element, attribute, child


def symbol(element: Element) -> str:
    """The character of Word's ``sym`` element."""
    digits = attribute(element, "char")
    if not re.fullmatch(r"[0-9a-fA-F]{1,4}", digits):
        return " "
    return symbol_fonts.character(int(digits, 16), attribute(element, "font"))


def text_of(element: Element) -> str:
    """The characters of a ``t`` element. A picture, such as a Wingdings arrow, becomes a space."""
    text = element.text or ""
    if not symbol_fonts.PRIVATE.search(text):
        return text
    run = element.getparent()
    settings = None if run is None else run[0]  # They come first, if there are any.
    word_font = attribute(child(settings, "rFonts"), "ascii")
    drawing_font = attribute(child(settings, "sym"), "typeface")
    return symbol_fonts.from_private(text, word_font or drawing_font)
