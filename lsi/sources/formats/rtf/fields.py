"""Fields for which Word saves no result, and works out what to show from their instruction."""

import re

from lsi.sources.formats import symbol_fonts

_SYMBOL_CODE = re.compile(r"0x(?P<hex>[0-9a-f]{1,4})\b|(?P<decimal>[0-9]{1,5})\b", re.IGNORECASE)
_SYMBOL_FONT = re.compile(r'\\f\s*+"?([^"\\]*)', re.IGNORECASE)
_FORMATTING = re.compile(r'\\\*\s*+(?:"[^"]*+"|\S*+)')
# A reading above the text that it is for, which is how Word saves ruby text.
_RUBY = re.compile(
    r"\\o(?:\\a[a-z])?\(\\s\\(?:up|do) ?\d++\((?P<reading>[^()]*+)\)[,;](?P<base>[^()]*+)\)"
)
_EQUATION_SYNTAX = re.compile(r"\\(?:up|do|ai|di|fo|ba|co|vs|hs) ?-?\d++|\\[a-zA-Z]++|[\\(),;]")


def shown(instruction: str) -> tuple[str, str]:
    """The text in the field's place, and any that would split the sentence if it stood there."""
    name, _, arguments = instruction.strip().partition(" ")
    arguments = _FORMATTING.sub("", arguments).strip()
    match name.upper():
        case "SYMBOL":
            return _symbol(arguments), ""
        case "EQ" if ruby := _RUBY.fullmatch(arguments):
            return ruby["base"], ruby["reading"]
        case "EQ":
            return " ".join(_EQUATION_SYNTAX.sub(" ", arguments).split()), ""
        case "MACROBUTTON" | "GOTOBUTTON":  # The name of a macro or a bookmark, and then a label.
            return arguments.partition(" ")[2].strip(), ""
        case _:
            return "", ""


def _symbol(arguments: str) -> str:
    stated = _SYMBOL_CODE.match(arguments)
    if not stated:
        return " "
    code = int(stated["hex"], 16) if stated["hex"] else int(stated["decimal"])
    font = _SYMBOL_FONT.search(arguments)
    return symbol_fonts.character(code, font[1] if font else "")
