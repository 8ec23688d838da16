"""The names of a chart's series and categories. Its plotted numbers are not text."""

from collections.abc import Iterator

from lsi.sources.formats.ooxml.elements import Element, name_of

_NUMBERS = ("numCache", "numLit", "numDim")


def chart_labels(element: Element) -> Iterator[str]:
    name = name_of(element)
    if name in ("v", "pt") and (label := (element.text or "").strip()):
        yield label
    if name not in _NUMBERS or _holds_plain_categories(element):
        for part in element:
            yield from chart_labels(part)


def _holds_plain_categories(numbers: Element) -> bool:
    """Years are read. Under any other format, what is stored is not what is shown."""
    is_category = next(numbers.iterancestors("{*}cat"), None) is not None
    return is_category and numbers.findtext("{*}formatCode", "General") == "General"
