"""The bytes of a message to its tree of parts, and a part to its bytes.

A message is parsed as Latin-1, in which each byte is one character. So every header and body
keeps its bytes until its charset is known.
"""

import binascii
import re
from email.message import Message
from email.parser import Parser
from email.policy import Compat32
from typing import Any

from lsi.errors import InputError
from lsi.sources import limits
from lsi.sources.formats.mail.recognition import FIELD_NAME

TOO_DEEP = f"has parts nested over {limits.NESTING} levels deep, the limit: save them as files"

_HEADER_END = re.compile(rb"\n\r?\n")
_FIELD = re.compile(rb"(%b)[ \t]*:" % FIELD_NAME)
_TELLING_FIELD = re.compile(rb"\n(?:content-type|date|from|message-id|subject|to):", re.IGNORECASE)
_FIRST_BOUNDARY = re.compile(
    r"^--(\S.{0,200}?)[ \t\r]*\n(?=content-)", re.IGNORECASE | re.MULTILINE
)
_NOT_BASE64 = re.sub(rb"[A-Za-z0-9+/=]", b"", bytes(range(256)))
# A mailing list may add its footer to an encoded body.
_FOOTER = re.compile(rb"\n(?=[-_]{2}|\r?\n\w+ \w)")
# A gateway may add spaces to a line, also after the "=" that joins it to the next.
_PADDED_SOFT_BREAK = re.compile(rb"=[ \t]++(?=\r?\n)")
_PARAMETERS_LENGTH = 4096
_HEADERS_ALLOWED = 5000


class _Policy(Compat32):
    def header_fetch_parse(self, name: str, value: str) -> str:
        """The time to parse a header's parameters grows with the square of its length."""
        is_mime = name.lower().startswith("content-")
        return value[: _PARAMETERS_LENGTH if is_mime else limits.HEADER_LENGTH]


class _Part(Message):
    """The library's message, made to bear headers that no mail program would write."""

    def set_raw(self, name: str, value: str) -> None:
        """The parser looks through a message's headers again for each of its parts."""
        if len(self) >= _HEADERS_ALLOWED:
            raise InputError(f"has over {_HEADERS_ALLOWED} headers, the limit: remove some")
        super().set_raw(name, value)

    def get_param(self, param: str, failobj: Any = None, *where: Any, **options: Any) -> Any:
        try:
            return super().get_param(param, failobj, *where, **options)
        except (TypeError, ValueError):  # It is given both whole and in pieces, or misnumbered.
            return failobj

    def get_boundary(self, failobj: Any = None) -> Any:
        try:
            return super().get_boundary(failobj)
        except ValueError:  # The charset in which it is said to be written is none.
            return failobj

    def get_content_charset(self, failobj: Any = None) -> Any:
        try:
            return super().get_content_charset(failobj)
        except ValueError:
            return failobj


def parse(data: bytes) -> Message:
    try:
        return Parser(_Part, policy=_Policy()).parsestr(
            _with_mended_headers(data).decode("latin-1")
        )
    except RecursionError:
        raise InputError(TOO_DEEP) from None


def children(part: Message) -> list[Message]:
    """The parts within one, also where the boundary between them was misstated."""
    if part.is_multipart():
        return _stated_children(part)
    if part.get_content_maintype() == "multipart":
        text = str(part.get_payload() or "")
        found = _FIRST_BOUNDARY.search(text)
        if found and found[1] != part.get_boundary() and '"' not in found[1]:
            header = f'Content-Type: {part.get_content_type()}; boundary="{found[1]}"\n\n'
            return _stated_children(parse((header + text).encode("latin-1")))
    return []


def _stated_children(part: Message) -> list[Message]:
    payload = part.get_payload()
    is_divided = isinstance(payload, list)
    return [child for child in payload if isinstance(child, Message)] if is_divided else []


def enclosed(part: Message) -> Message:
    """The message that a ``message/*`` part holds."""
    inner = next(iter(children(part)), None)
    if inner is None:
        return parse(content(part))
    if _transfer_encoding(part) == "base64" and not inner.keys():  # Forbidden, but it is done.
        return parse(_from_base64(content(inner)))
    return inner


def content(part: Message) -> bytes:
    """The bytes of a part that holds no others, with its transfer encoding undone."""
    data = str(part.get_payload() or "").encode("latin-1")
    encoding = _transfer_encoding(part)
    if encoding == "base64":
        return _from_base64(data)
    if encoding == "quoted-printable":
        return binascii.a2b_qp(_PADDED_SOFT_BREAK.sub(b"=", data))
    if "uue" in encoding and isinstance(decoded := part.get_payload(decode=True), bytes):
        return decoded
    return data


def lenient_base64(data: bytes) -> bytes:
    """Takes any padding, a cut-off end, and pieces that were encoded one by one."""
    decoded = []
    for piece in data.translate(None, _NOT_BASE64).split(b"="):
        digits = piece[:-1] if len(piece) % 4 == 1 else piece
        decoded.append(binascii.a2b_base64(digits + b"=="))
    return b"".join(decoded)


def _from_base64(data: bytes) -> bytes:
    encoded = _FOOTER.split(data, maxsplit=1)[0]
    is_plain_text = encoded.strip().count(b" ") > len(encoded) / 12  # A gateway has decoded it.
    return data if is_plain_text else lenient_base64(encoded)


def _transfer_encoding(part: Message) -> str:
    name = re.search(r"[\w-]+", part.get("content-transfer-encoding", ""))
    return name[0].lower() if name else ""


def _with_mended_headers(data: bytes) -> bytes:
    """The parser would end the headers at a badly folded line, and take the rest for the body."""
    end = _HEADER_END.search(data)
    block = data[: end.start()] if end else b""
    last = max((field.start() for field in _TELLING_FIELD.finditer(block)), default=0)
    lines = []
    for line in block[:last].split(b"\n"):
        if field := _FIELD.match(line):
            lines.append(field[1] + b":" + line[field.end() :])
        elif lines:
            lines.append(line if line[:1].isspace() else b" " + line)
    return (b"\n".join(lines) + data[last:]).lstrip(b"\r\n") if last else data
