"""Bytes that do not fit a file's encoding. A few cost a character each; many cost the file."""

import codecs
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from lsi.errors import InputError

# An error handler that leaves a lone surrogate, which no text holds. Unlike "surrogateescape",
# it also takes bytes below 128, as UTF-16 and ISO 2022 have them.
MARK = "lsi.mark_stray"
FEW = 3  # So many strays say nothing against an encoding, however short the file.

_STRAY = re.compile("[\ud800-\udfff]")
_LINES_NAMED = 5


def _mark(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return "\udcff", error.end


codecs.register_error(MARK, _mark)


def count_strays(text: str) -> int:
    if text.isascii():
        return 0
    return len(text) - len(text.encode(errors="ignore").decode())


def check_fit(sample: bytes, encoding: str) -> None:
    """Refuse a file that is plainly not in the encoding that it, or the user, has named."""
    text = sample.decode(encoding, MARK)
    if count_strays(text) > max(FEW, len(text) / 100):
        raise InputError(f"not valid {encoding}: mend the file, or check --encoding")


@dataclass(slots=True)
class Strays:
    """How many a file has had so far, and the first lines that had one."""

    count: int = 0
    lines: list[int] = field(default_factory=list)

    def replace_in(self, blocks: Iterable[str]) -> Iterator[str]:
        first_line = 1
        for block in blocks:
            if found := count_strays(block):
                self.count += found
                self._locate(block, first_line)
                yield _STRAY.sub("\N{REPLACEMENT CHARACTER}", block)
            else:
                yield block
            first_line += block.count("\n")

    def note(self) -> str:
        amount = "a stray byte" if self.count == 1 else f"{self.count} stray bytes"
        return f"{self._where()}: {amount} read as U+FFFD; mend the file, or check --encoding"

    def check_share(self, length: int) -> None:
        """Refuse a text that only begins in its encoding, as a script with a binary tail does."""
        if self.count > max(FEW, length / 10):
            raise InputError(
                f"{self._where()}: bytes that do not fit the file's encoding: "
                "mend them, or check --encoding"
            )

    def _locate(self, block: str, first_line: int) -> None:
        for number, line in enumerate(block.split("\n"), first_line):
            if len(self.lines) > _LINES_NAMED:
                return
            if number not in self.lines and _STRAY.search(line):
                self.lines.append(number)

    def _where(self) -> str:
        numbers = ", ".join(map(str, self.lines[:_LINES_NAMED]))
        more = " and later" if len(self.lines) > _LINES_NAMED else ""
        return f"line {numbers}" if len(self.lines) == 1 else f"lines {numbers}{more}"
