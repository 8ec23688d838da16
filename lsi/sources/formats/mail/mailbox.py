"""A file to the bytes of each message in it. An mbox is streamed, so it may have any size."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain

from lsi.sources import limits
from lsi.sources.formats.mail.recognition import EMLX_LENGTH, ENVELOPE
from lsi.sources.opening import ByteFile

_SEPARATOR = re.compile(rb"\n" + ENVELOPE, re.VERBOSE)
_SEPARATOR_REACH = 4096  # More than the pattern ever looks at.
_ESCAPED_FROM = re.compile(rb"\n>(>*From )")


def only_message(file: ByteFile) -> bytes:
    limits.check_size(file.size, limits.MESSAGE_SIZE)
    data = bytearray()
    for chunk in _chunks(file):
        data += chunk
        limits.check_size(len(data), limits.MESSAGE_SIZE)
    if length := EMLX_LENGTH.match(data):
        data = data[length.end() : length.end() + int(length[1])]
    return bytes(data).lstrip()


def messages(file: ByteFile) -> Iterator[bytes | None]:
    """Each message of an mbox, or None in place of one that is over the limit."""
    for message in _pieces(_chunks(file)):
        if message is None:
            yield None
        elif message.strip():
            yield _ESCAPED_FROM.sub(rb"\n\1", message)


def _pieces(chunks: Iterable[bytes]) -> Iterator[bytes | None]:
    """What lies between separators. The end of a chunk waits for the next, as one may span both."""
    message = bytearray()
    size = 0
    window = b"\n"
    for chunk in chain(filter(None, chunks), [b""]):
        window += chunk
        start = 0
        for separator in _SEPARATOR.finditer(window):
            size += separator.start() - start
            message += window[start : separator.start()]
            yield bytes(message) if size <= limits.MESSAGE_SIZE else None
            message.clear()
            size = 0
            start = separator.end()
        settled = max(start, len(window) - _SEPARATOR_REACH) if chunk else len(window)
        size += settled - start
        if size <= limits.MESSAGE_SIZE:
            message += window[start:settled]
        window = window[settled:]
    yield bytes(message) if size <= limits.MESSAGE_SIZE else None


def _chunks(file: ByteFile) -> Iterator[bytes]:
    if b"\n" in file.narrow_head:
        return file.narrow_chunks()
    return (chunk.replace(b"\r", b"\n") for chunk in file.narrow_chunks())  # From an old Mac.
