"""Tags and aliases, from the fields in which people list them."""

import re
from collections.abc import Collection, Iterator, Mapping

_SEPARATOR = re.compile(r"[,;\n\N{FULLWIDTH COMMA}\N{FULLWIDTH SEMICOLON}、]|\s(?=#[^\W\d])")
# A table's cell may hold a list as a program printed it: ['a', 'b'].
_PRINTED_LIST = re.compile(r"""\[(?:["'].*["'])?\]""")


def listed_in(fields: Mapping[str, object], names: Collection[str]) -> tuple[str, ...]:
    """What the fields with these lower-case names list, in order and without repeats."""
    values = [value for name, value in fields.items() if name.lower() in names]
    return split_tags(*values) if values else ()


def split_tags(*values: object) -> tuple[str, ...]:
    """Each value is a list, or a string with commas."""
    items = (item for value in values for item in _items(value))
    tags = (" ".join(item.strip().removeprefix("#").split()) for item in items)
    return tuple(dict.fromkeys(filter(None, tags)))


def _items(value: object) -> Iterator[str]:
    if isinstance(value, str):
        items = _SEPARATOR.split(value)
        is_printed = _PRINTED_LIST.fullmatch(value)
        yield from (item.strip("[]'\" ") for item in items) if is_printed else items
        return
    for item in value if isinstance(value, list) else [value]:
        if isinstance(item, str | int | float) and not isinstance(item, bool):
            yield str(item)
