"""Bytes to lines of text. Encodings and line endings are settled here alone."""

import codecs
import io
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path

from lsi.errors import InputError
from lsi.sources import limits
from lsi.sources.encoding import seven_bit
from lsi.sources.encoding.strays import MARK, Strays, check_fit, count_strays
from lsi.sources.encoding.whole_lines import whole_lines
from lsi.sources.lookahead import peek
from lsi.sources.opening import ByteFile, open_bytes, uncompressed_name

NOT_DECODED = "not UTF-8 or UTF-16 text: save the file as UTF-8"

# From a sample of a file that is not UTF-8 to the encoding in which to read it.
Fallback = Callable[[bytes], str]

_SNIFF_SIZE = 4096
_SHORT_HEAD = 16_000  # Fewer characters than a full chunk has in any encoding.
_LOOK_AHEAD = 16  # chunks
# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# With no mark, XML in these still shows by how it begins.
_XML_STARTS = {
    "<?xml".encode(encoding): encoding
    for encoding in ("utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")
}
# Not the bell, backspace, form feed or escape, which logs and manual pages hold.
_CONTROL = re.compile(r"[\x00-\x06\x0e-\x19\x1c-\x1f]")


@dataclass(frozen=True, slots=True)
class TextFile:
    """An open file. ``head`` is a look at its start. Read ``lines`` or ``whole()``, once.

    ``strays`` tells of the bytes read so far that did not fit the encoding.
    """

    path: str
    size: int
    head: str
    lines: Iterator[str]
    blocks: Iterator[str]
    strays: Strays = field(default_factory=Strays)

    @property
    def name(self) -> Path:
        return uncompressed_name(self.path)

    @property
    def head_lines(self) -> str:
        """The head, less a last line that may have been cut short."""
        if not self.head_may_be_partial:
            return self.head
        return self.head[: self.head.rfind("\n") + 1]

    @property
    def head_may_be_partial(self) -> bool:
        return len(self.head) > _SHORT_HEAD

    def whole(self) -> str:
        limits.check_size(self.size, limits.TEXT_SIZE)
        blocks = []
        length = 0
        for block in self.blocks:
            blocks.append(block)
            length += len(block)
            limits.check_size(length, limits.TEXT_SIZE)
        self.strays.check_share(length)
        return "".join(blocks)


def decode(file: ByteFile, fallback: Fallback, default: str | None = None) -> TextFile:
    """Read as a byte-order mark says, else as ``default``, else as UTF-8 or by ``fallback``.

    A stray byte is no failure: it becomes U+FFFD, and is counted in the file's ``strays``.
    """
    strays = Strays()
    return _text_file(file, strays.replace_in(_blocks(file, fallback, default)), strays)


@contextmanager
def open_text(path: Path) -> Iterator[TextFile]:
    """Open a Unicode file with no guessing. A failure is an InputError that omits the path.

    Stray bytes are left for ``is_decoded`` to find, since an id is no use with one replaced.
    """
    try:
        with open_bytes(str(path)) as file:
            yield _text_file(file, _blocks(file, lambda _: "utf-8", None), Strays())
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


def _text_file(file: ByteFile, blocks: Iterator[str], strays: Strays) -> TextFile:
    head = next(blocks).lstrip("\ufeff")
    blocks = chain([head], blocks)
    return TextFile(file.path, file.size, head, _lines(blocks), blocks, strays)


def _blocks(file: ByteFile, fallback: Fallback, default: str | None) -> Iterator[str]:
    first_bytes = file.head[:_SNIFF_SIZE]
    encoding = (
        _by_first_bytes(file.head)
        or default
        or _unmarked_utf16(first_bytes)
        or seven_bit.detect(file.head)
    )
    if _is_binary(first_bytes.decode(encoding or "latin-1", "replace")):
        raise InputError("a binary file")
    if not encoding:
        return _normalised(_detect_and_decode(file.chunks, fallback))
    if encoding != "utf-8" or not _is_utf8(file.head, final=False):
        check_fit(file.head, encoding)
    return _normalised(_decode_as(file.chunks, encoding))


def _by_first_bytes(head: bytes) -> str | None:
    for start, encoding in (_BYTE_ORDER_MARKS | _XML_STARTS).items():
        if head.startswith(start):
            return encoding
    return None


def _unmarked_utf16(head: bytes) -> str | None:
    """Each space and Latin letter has a zero byte, and always on the same side."""
    even_zeros = head[0::2].count(0)
    odd_zeros = head[1::2].count(0)
    fewer, more = sorted((even_zeros, odd_zeros))
    frequent = more > max(len(head) / 25, 1)
    one_sided = more > 10 * fewer
    if not (frequent and one_sided):
        return None
    encoding = "utf-16-le" if odd_zeros > even_zeros else "utf-16-be"
    words = "".join(head.decode(encoding, "ignore").split())
    return encoding if words.isprintable() else None


def _is_binary(head: str) -> bool:
    """Random bytes are 9% controls. Text has a few at most, as in a fixed-width export."""
    return len(_CONTROL.findall(head)) > max(len(head) / 50, 1)


def _detect_and_decode(chunks: Iterator[bytes], fallback: Fallback) -> Iterator[str]:
    """ASCII reads alike in every candidate, so the choice waits for an escape or other byte."""
    previous = b""
    chunks = seven_bit.joined_at_escapes(chunks)
    for chunk in chunks:
        if seven_bit.may_begin_in(chunk) and (encoding := seven_bit.detect(chunk)):
            yield from _decode_as(chain([chunk], chunks), encoding)
            return
        if not chunk.isascii():
            ahead, rest = peek(chain([chunk], chunks), 1 + _LOOK_AHEAD)
            sample = b"".join([previous[-100:], *ahead])
            reaches_end = len(ahead) <= _LOOK_AHEAD
            encoding = "utf-8" if _is_utf8(sample, final=reaches_end) else fallback(sample)
            yield from _decode_as(rest, encoding)
            return
        yield chunk.decode("ascii")
        previous = chunk


def _is_utf8(sample: bytes, final: bool) -> bool:
    """Other encodings form UTF-8 sequences only by chance, so a majority of them decides."""
    text, _ = codecs.utf_8_decode(sample, MARK, final)
    if is_decoded(text):
        return True
    beyond_ascii = len(text) - len(text.encode("ascii", errors="ignore"))
    return count_strays(text) <= beyond_ascii / 2


def _decode_as(chunks: Iterable[bytes], encoding: str) -> Iterator[str]:
    try:
        yield from codecs.iterdecode(chunks, encoding, MARK)
    except UnicodeError:
        raise InputError(f"not valid {encoding}: mend the file, or check --encoding") from None


def _normalised(texts: Iterable[str]) -> Iterator[str]:
    newlines = io.IncrementalNewlineDecoder(None, translate=True)
    for text in texts:
        # NUL is padding, and DOS ends a file with Ctrl-Z. Looking is far quicker than replacing.
        is_plain = "\0" not in text and "\x1a" not in text
        yield newlines.decode(text if is_plain else text.replace("\0", "").replace("\x1a", ""))
    yield newlines.decode("", final=True)


def _lines(blocks: Iterable[str]) -> Iterator[str]:
    for some in whole_lines(blocks):
        yield from some.lines()
