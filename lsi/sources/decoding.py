"""Bytes to lines of text. Encodings and line endings are settled here alone."""

import codecs
import io
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

from lsi.errors import InputError
from lsi.sources import limits
from lsi.sources.opening import ByteFile, inner_name, open_bytes

NOT_DECODED = "not UTF-8 or UTF-16 text: save the file as UTF-8"
STRAY_BYTES = "bytes that do not fit the file's encoding: mend them, or check --encoding"

# From a sample of a file that is not UTF-8 to the encoding in which to read it.
Fallback = Callable[[bytes], str]

_SNIFF_SIZE = 4096
_SHORT_HEAD = 16_000  # Fewer characters than a full chunk has in any encoding.
_LOOK_AHEAD = 16  # chunks
# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Not the bell, backspace, form feed or escape, which logs and manual pages hold.
_CONTROL = re.compile(r"[\x00-\x06\x0e-\x19\x1c-\x1f]")
_STRAY = re.compile("[\ud800-\udfff]")


@dataclass(frozen=True, slots=True)
class TextFile:
    """An open file. ``head`` is a look at its start. Read ``lines`` or ``whole()``, once."""

    path: str
    size: int
    head: str
    lines: Iterator[str]
    blocks: Iterator[str]

    @property
    def name(self) -> Path:
        return inner_name(self.path)

    @property
    def evidence(self) -> str:
        """The head, less a last line that may have been cut short."""
        return self.head[: self.head.rfind("\n") + 1] if self.may_go_on else self.head

    @property
    def may_go_on(self) -> bool:
        return len(self.head) > _SHORT_HEAD

    def whole(self) -> str:
        limits.check_size(self.size, limits.TEXT_SIZE)
        blocks, length = [], 0
        for block in self.blocks:
            blocks.append(block)
            length += len(block)
            limits.check_size(length, limits.TEXT_SIZE)
        text = "".join(blocks)
        if not is_decoded(text) and (stray := _STRAY.search(text)):
            line = text.count("\n", 0, stray.start()) + 1
            raise InputError(f"line {line}: {STRAY_BYTES}")
        return text


def decode(file: ByteFile, fallback: Fallback, default: str | None = None) -> TextFile:
    """Read as a byte-order mark says, else as ``default``, else as UTF-8 or by ``fallback``.

    A stray byte is no failure: it should cost one record, which ``is_decoded`` tells apart.
    """
    encoding = _marked(file.head) or default or _unmarked_utf16(file.head[:_SNIFF_SIZE])
    if _is_binary(file.head[:_SNIFF_SIZE].decode(encoding or "latin-1", "replace")):
        raise InputError("a binary file")
    texts = _decoded(file.chunks, encoding) if encoding else _sniffed(file.chunks, fallback)
    blocks = _tidied(texts)
    head = next(blocks).lstrip("\ufeff")
    blocks = chain([head], blocks)
    return TextFile(file.path, file.size, head, _lines(blocks), blocks)


@contextmanager
def open_text(path: Path) -> Iterator[TextFile]:
    """Open a Unicode file with no guessing. A failure is an InputError that omits the path."""
    try:
        with open_bytes(str(path)) as file:
            yield decode(file, lambda _: "utf-8")
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None


def is_decoded(text: str) -> bool:
    """Whether ``text`` is free of the lone surrogates that stand for undecodable bytes."""
    if text.isascii():
        return True
    try:
        text.encode()
    except UnicodeEncodeError:
        return False
    return True


def _marked(head: bytes) -> str | None:
    return next((encoding for mark, encoding in _MARKS.items() if head.startswith(mark)), None)


def _unmarked_utf16(head: bytes) -> str | None:
    """Each space and Latin letter has a zero byte, and always on the same side."""
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) <= max(len(head) / 25, 10 * min(even, odd), 1):
        return None
    encoding = "utf-16-le" if odd > even else "utf-16-be"
    words = "".join(head.decode(encoding, "ignore").split())
    return encoding if words.isprintable() else None


def _is_binary(head: str) -> bool:
    """Random bytes are 9% controls. Text has a few at most, as in a fixed-width export."""
    return len(_CONTROL.findall(head)) > len(head) / 50


def _sniffed(chunks: Iterator[bytes], fallback: Fallback) -> Iterator[str]:
    """ASCII reads alike in every candidate, so the choice waits for the first other byte."""
    previous = b""
    for chunk in chunks:
        if not chunk.isascii():
            ahead = [chunk, *islice(chunks, _LOOK_AHEAD)]
            sample = b"".join([previous[-100:], *ahead])
            encoding = "utf-8" if _is_utf8(sample, len(ahead) <= _LOOK_AHEAD) else fallback(sample)
            yield from _decoded(chain(ahead, chunks), encoding)
            return
        yield chunk.decode("ascii")
        previous = chunk


def _is_utf8(sample: bytes, final: bool) -> bool:
    """Other encodings form UTF-8 sequences only by chance, so a majority of them decides."""
    text, _ = codecs.utf_8_decode(sample, "surrogateescape", final)
    if is_decoded(text):
        return True
    strays = len(text) - len(text.encode(errors="ignore").decode())
    beyond_ascii = len(text) - len(text.encode("ascii", errors="ignore"))
    return strays <= beyond_ascii / 2


def _decoded(chunks: Iterable[bytes], encoding: str) -> Iterator[str]:
    try:
        yield from codecs.iterdecode(chunks, encoding, "surrogateescape")
    except UnicodeError:
        raise InputError(f"not valid {encoding}: mend the file, or check --encoding") from None


def _tidied(texts: Iterable[str]) -> Iterator[str]:
    newlines = io.IncrementalNewlineDecoder(None, translate=True)
    for text in texts:
        # NUL is padding, and DOS ends a file with Ctrl-Z.
        yield newlines.decode(text.replace("\0", "").replace("\x1a", ""))
    yield newlines.decode("", final=True)


def _lines(blocks: Iterable[str]) -> Iterator[str]:
    unfinished: list[str] = []
    count = length = 0
    for block in blocks:
        *lines, rest = block.split("\n")
        if lines:
            lines[0] = "".join([*unfinished, lines[0]])
            unfinished, count, length = [], count + len(lines), 0
            yield from [line + "\n" for line in lines]
        unfinished.append(rest)
        length += len(rest)
        if length > limits.LINE_LENGTH:
            limit = limits.LINE_LENGTH // limits.MB
            raise InputError(f"line {count + 1} is over the limit of {limit} MB: split it")
    if length:
        yield "".join(unfinished)
