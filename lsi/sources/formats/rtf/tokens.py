"""RTF's syntax: bytes to groups, control words and text."""

import re
from collections.abc import Iterator
from typing import NamedTuple

_TOKEN = re.compile(
    rb"""
      \\ (?P<word>[a-zA-Z]++) (?P<number>-?\d{1,10}+)? [ ]?
    | (?P<hex> (?: \\'[0-9a-fA-F]{2} )++ )
    | \\ (?P<escaped>[\\{}])
    | \\ (?P<symbol>.?)
    | (?P<brace>[{}])
    | (?P<text> [^\\{}\r\n]++ )
    """,
    re.DOTALL | re.VERBOSE,
)
_STRUCTURE = re.compile(rb"\\bin(?P<length>\d{1,10}) ?|\\[\\{}]|(?P<brace>[{}])")


class Control(NamedTuple):
    """A control word or symbol without its backslash, or a brace."""

    word: str
    number: int | None = None


class Tokens:
    """Yields controls, and text as bytes, since a control may yet say how it is encoded."""

    def __init__(self, data: bytes) -> None:
        self._data = data
        self._position = 0
        self._last_paragraph_end = data.rfind(b"\\par")

    def __iter__(self) -> Iterator[Control | bytes]:
        while token := _TOKEN.search(self._data, self._position):
            self._position = token.end()
            if word := token["word"]:
                number = int(token["number"]) if token["number"] else None
                if word == b"bin":
                    self._position += max(0, number or 0)
                else:
                    yield Control(word.decode(), number)
            elif token["hex"]:
                yield bytes.fromhex(token["hex"].replace(b"\\'", b"").decode())
            elif text := token["text"] or token["escaped"]:
                yield text
            else:
                yield Control((token["brace"] or token["symbol"]).decode("latin-1"))

    @property
    def has_more_paragraphs(self) -> bool:
        return self._position <= self._last_paragraph_end

    def skip_group(self) -> None:
        """Go on to the brace that closes the present group."""
        depth = 1
        while found := _STRUCTURE.search(self._data, self._position):
            depth += {b"{": 1, b"}": -1}.get(found["brace"], 0)
            if not depth:
                self._position = found.start()
                return
            self._position = found.end() + int(found["length"] or 0)
        self._position = len(self._data)
