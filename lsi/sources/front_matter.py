"""The YAML or TOML at the top of a Markdown file, as metadata."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import orjson

from lsi.errors import InputError
from lsi.sources import limits

_BLOCK = re.compile(
    r"\s*(---|\+\+\+)[ \t]*\n(?P<body>.*?)^(?:\1|\.\.\.)[ \t]*$", re.MULTILINE | re.DOTALL
)
# Without a key, the dashes are rules around ordinary text.
_KEY = re.compile(r"^[\w\"'][^:=\n]*[:=]", re.MULTILINE)
_CONSTANTS = {"true": True, "false": False, "null": None, "~": None, "": None}


def split(text: str) -> tuple[dict[str, Any], str]:
    """The metadata, and the text with blank lines in its place."""
    block = _BLOCK.match(text, 0, limits.FRONT_MATTER_LENGTH)
    if block is None or not _KEY.search(block["body"]):
        return {}, text
    try:
        metadata = (_yaml if block[1] == "---" else _toml)(block["body"])
    except RecursionError:
        raise InputError("it is nested too deeply") from None
    if not isinstance(metadata, dict):
        return {}, text
    limits.check_nesting(metadata)
    try:  # Dates become ISO strings, and the rest is sure to be storable.
        metadata = orjson.loads(orjson.dumps(metadata))
    except orjson.JSONEncodeError as error:
        raise InputError(f"it holds a value that cannot be stored ({error})") from None
    return metadata, "\n" * block[0].count("\n") + text[block.end() :]


def _toml(body: str) -> Any:
    import tomllib

    try:
        return tomllib.loads(body)
    except ValueError as error:
        raise InputError(f"it is not valid TOML ({error})") from None


def _yaml(body: str) -> Any:
    import yaml

    try:
        root = yaml.compose(body, yaml.BaseLoader)
    except yaml.YAMLError as error:
        problem = getattr(error, "problem", "an unprintable character")
        raise InputError(f"it is not valid YAML ({problem})") from None
    return _value(root, budget=iter(range(limits.FRONT_MATTER_LENGTH))) if root else None


def _value(node: Any, budget: Iterator[int]) -> Any:
    """Aliases let a few lines stand for billions of values, hence the ``budget``."""
    if next(budget, None) is None:
        raise InputError("its aliases expand too far")
    if node.id == "mapping":
        named = ((key, item) for key, item in node.value if key.id == "scalar")
        return {key.value: _value(item, budget) for key, item in named}
    if node.id == "sequence":
        return [_value(item, budget) for item in node.value]
    return node.value if node.style else _unquoted(node.value)


def _unquoted(text: str) -> Any:
    """YAML's own typing would read 007 as 7, 1.10 as 1.1 and Norway's "no" as false."""
    for number in (int, float):
        with suppress(ValueError):
            if str(number(text)) == text and text[-1].isdigit() and len(text) < 19:
                return number(text)
    return _CONSTANTS.get(text.lower(), text)
