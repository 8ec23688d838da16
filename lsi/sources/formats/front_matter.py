"""The YAML or TOML at the top of a Markdown file, as metadata."""

import re
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import orjson

from lsi.errors import InputError
from lsi.sources import limits
from lsi.sources.integers import with_exact_integers

if TYPE_CHECKING:
    from yaml import Node

_BLOCK = re.compile(
    r"\s*(?P<fence>---|\+\+\+)[ \t]*\n(?P<body>.*?)^(?:(?P=fence)|\.\.\.)[ \t]*$",
    re.MULTILINE | re.DOTALL,
)
# Without a key, the dashes are rules around ordinary text.
_KEY = re.compile(r"^[\w\"'][^:=\n]*[:=]", re.MULTILINE)
# Each part of a dotted key is a level, and the TOML parser's time grows with their square.
_KEY_PART = r"""[ \t]*+ (?: [\w-]++ | "(?:[^"\\\n]|\\.)*+" | '[^'\n]*+' ) [ \t]*+"""
_DEEP_KEY = re.compile(
    rf"(?: ^[ \t]*+\[{{0,2}}+ | [{{,] ) (?:{_KEY_PART}\.){{{limits.NESTING}}}",
    re.MULTILINE | re.VERBOSE,
)
_TOO_DEEP = "it is nested too deeply"
_EXPANDED_LENGTH = 4 * limits.FRONT_MATTER_LENGTH
_CONSTANTS = {"true": True, "false": False, "null": None, "~": None, "": None}


def split(text: str) -> tuple[dict[str, Any], str]:
    """The metadata, and the text with blank lines in its place."""
    block = _BLOCK.match(text, 0, limits.FRONT_MATTER_LENGTH)
    if block is None or not _KEY.search(block["body"]):
        return {}, text
    parse = _yaml if block["fence"] == "---" else _toml
    try:
        metadata = parse(block["body"])
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    if not isinstance(metadata, dict):
        return {}, text
    limits.check_nesting(metadata)
    try:  # Dates become ISO strings, and the rest is sure to be storable.
        metadata = orjson.loads(orjson.dumps(with_exact_integers(metadata)))
    except orjson.JSONEncodeError as error:
        raise InputError(f"it holds a value that cannot be stored ({error})") from None
    blank_lines = "\n" * block[0].count("\n")
    return metadata, blank_lines + text[block.end() :]


def _toml(body: str) -> object:
    import tomllib

    if _DEEP_KEY.search(body):
        raise InputError(_TOO_DEEP)
    try:
        return tomllib.loads(body)
    except ValueError as error:
        raise InputError(f"it is not valid TOML ({error})") from None


def _yaml(body: str) -> object:
    import yaml

    class Loader(yaml.BaseLoader):
        def fetch_more_tokens(self) -> None:
            # At each token, the scanner looks through all the brackets that are open.
            if self.flow_level > limits.NESTING:
                raise InputError(_TOO_DEEP)
            super().fetch_more_tokens()

    try:
        root = yaml.compose(body, Loader)
    except yaml.YAMLError as error:
        problem = getattr(error, "problem", "an unprintable character")
        raise InputError(f"it is not valid YAML ({problem})") from None
    except InputError:
        raise
    except (ValueError, OverflowError):  # Such as the escape \UFFFFFFFF.
        raise InputError("it is not valid YAML (a number is out of range)") from None
    if root is None:
        return None
    return _Expander().value(root)


class _Expander:
    """Aliases let a few lines stand for billions of values, so their length is counted."""

    def __init__(self) -> None:
        self._length = 0

    def value(self, node: "Node") -> object:
        import yaml

        self._count(1 + len(node.value))
        if isinstance(node, yaml.MappingNode):
            named = [(key, item) for key, item in node.value if isinstance(key, yaml.ScalarNode)]
            self._count(sum(len(key.value) for key, _ in named))
            return {key.value: self.value(item) for key, item in named}
        if isinstance(node, yaml.ScalarNode):
            return node.value if node.style else _unquoted(node.value)
        return [self.value(item) for item in node.value]

    def _count(self, length: int) -> None:
        self._length += length
        if self._length > _EXPANDED_LENGTH:
            raise InputError("its aliases expand too far")


def _unquoted(text: str) -> object:
    """YAML's own typing would read 007 as 7, 1.10 as 1.1 and Norway's "no" as false."""
    for number in (int, float):
        with suppress(ValueError):
            if str(number(text)) == text and text[-1].isdigit() and len(text) < 19:
                return number(text)
    return _CONSTANTS.get(text.lower(), text)
