"""An equation as one line of text, such as ``sin θ=(a+b)/c^2``."""

from __future__ import annotations

import re
import unicodedata

from lsi.sources.formats.ooxml.elements import Element, attribute, child, name_of, value
from lsi.sources.formats.ooxml.symbols import symbol, text_of

# PowerPoint stores the slanted letters that it shows, which nobody types in a query.
_STYLED_LETTER = re.compile("[\U0001d400-\U0001d7ff\N{PLANCK CONSTANT}]")
_INVISIBLE_OPERATOR = re.compile("[\u2061-\u2064]")
_SIMPLE = re.compile(r"[\w.]*|\([^()]*\)")
_MARKS = {"sub": "_", "sup": "^", "lim": "_"}


def equation(element: Element) -> str:
    text = _STYLED_LETTER.sub(lambda found: unicodedata.normalize("NFKC", found[0]), _line(element))
    return " ".join(_INVISIBLE_OPERATOR.sub(" ", text).split())


def _line(element: Element | None) -> str:
    """Spaces keep each structure from running into its neighbours as one word."""
    if element is None:
        return ""
    match name := name_of(element):
        case "t":
            return text_of(element)
        case "sym":
            return symbol(element)
        case "del" | "moveFrom" | "Fallback" | "rPr":
            return ""
        case "r":
            return f" {_joined(element)} " if _is_upright_word(element) else _joined(element)
        case "f":
            return f" {_operand(child(element, 'num'))}/{_operand(child(element, 'den'))} "
        case "sub" | "sup" | "lim":
            script = _operand(element)
            return script and _MARKS[name] + script
        case "sSub" | "sSup" | "sSubSup" | "limLow" | "limUpp":
            return f" {_listed(element, '')} "
        case "sPre":
            return f" {_scripts(element)} {_line(child(element, 'e'))} "
        case "nary":
            operator = value(element, "naryPr", "chr") or "∫"
            return f" {operator}{_scripts(element)} {_line(child(element, 'e'))} "
        case "rad":
            return f" {_operand(child(element, 'deg'))}√{_operand(child(element, 'e'))} "
        case "d":
            return _bracketed(element)
        case "m" | "eqArr" | "oMathPara":
            return f" {_listed(element, '; ')} "
        case "mr":
            return _listed(element, ", ")
        case "func" | "br" | "tab":
            return f" {_listed(element, ' ')} "
        case _:
            return _joined(element)


def _joined(element: Element) -> str:
    return "".join(map(_line, element))


def _listed(element: Element, separator: str) -> str:
    return separator.join(filter(None, (_line(part).strip() for part in element)))


def _scripts(element: Element) -> str:
    return _line(child(element, "sub")) + _line(child(element, "sup"))


def _operand(element: Element | None) -> str:
    text = "" if element is None else _joined(element).strip()
    return text if _SIMPLE.fullmatch(text) else f"({text})"


def _bracketed(element: Element) -> str:
    def mark(name: str, default: str) -> str:
        stated = child(element, "dPr", name)
        return default if stated is None else attribute(stated, "val")

    inside = _listed(element, mark("sepChr", "|")[:1] or " ")
    return (mark("begChr", "(") or " ") + inside + (mark("endChr", ")") or " ")


def _is_upright_word(run: Element) -> bool:
    """Variables are slanted. What is upright is a word, or a function typed as plain letters."""
    is_upright = child(run, "rPr", "nor") is not None or value(run, "rPr", "sty") == "p"
    return is_upright and len(run.findtext("{*}t") or "") > 1
