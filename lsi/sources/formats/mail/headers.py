"""What a message's headers say: its subject, its people and its date, and a part's file name."""

import binascii
import re
from contextlib import suppress
from datetime import UTC, datetime
from email.message import Message
from email.utils import parsedate_to_datetime
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from lsi.forking import cached_property
from lsi.sources.formats.mail.charsets import to_text
from lsi.sources.formats.mail.mime import lenient_base64

_ENCODED_WORD = re.compile(r"=\?([^?\s]++)\?([bq])\?([^?]*+)\?=", re.IGNORECASE)
_FOLD = re.compile(r"\r?\n(?=[ \t])")
_CONTROL = re.compile(r"[\x00-\x1f\x7f]")
# The standard library's parser gives up on a whole list for one unquoted comma or bracket.
_LIST_TOKEN = re.compile(
    r""" "(?:[^"\\]|\\.)*+"? | =\?[^?\s]++\?[bq]\?[^?]*+\?= | \([^()]*+\) | <[^<>]*+> | . """,
    re.IGNORECASE | re.VERBOSE | re.DOTALL,
)
_ADDRESS = re.compile(
    r"<([^<>]*+)>|(?<![^\s(\"'])([^\s<>()\"'@][^\s<>()\"@]{0,99}+@[^\s<>()\"']++)"
)
_ARCHIVED_ADDRESS = re.compile(r"^(\S++) at (\S++)(?= \(|$)")  # As Mailman's archives hide one.


class Person(NamedTuple):
    name: str
    address: str


class Headers:
    """``encoding`` is for raw bytes that fit neither UTF-8 nor the charset of the body."""

    def __init__(self, part: Message, encoding: str | None) -> None:
        self._part = part
        self._encoding = encoding

    def text(self, name: str) -> str:
        return _decoded(self._unfolded(self._part.get(name, "")))

    def people(self, name: str) -> list[Person]:
        entries = (
            entry
            for value in self._part.get_all(name, [])
            for entry in _entries(self._unfolded(value))
        )
        return [person for person in map(_person, entries) if any(person)]

    def date(self) -> str:
        """In UTC, so that the order of the strings is that of the moments. "" if there is none."""
        last_delivery = self._part.get("received", "").rpartition(";")[2]
        for stated in (self.text("date"), last_delivery):
            for parse in (parsedate_to_datetime, datetime.fromisoformat):
                with suppress(ValueError, OverflowError):
                    moment = parse(stated.strip())
                    moment = moment.astimezone(UTC) if moment.tzinfo else moment
                    return moment.replace(tzinfo=None).isoformat(timespec="seconds") + "Z"
        return ""

    def file_name(self) -> str:
        value = self._part.get_param("filename", header="content-disposition")
        value = value or self._part.get_param("name") or ""
        if isinstance(value, tuple):  # RFC 2231
            charset, _, raw = value
            name = to_text(raw.strip('"').encode("latin-1"), charset, self._encoding)
        else:
            name = self._unfolded(value)
        return re.split(r"[/\\]", _decoded(name))[-1]

    def _unfolded(self, value: str) -> str:
        charset = None if value.isascii() else self._body_charset
        return to_text(_FOLD.sub("", value).encode("latin-1"), charset, self._encoding)

    @cached_property
    def _body_charset(self) -> str | None:
        return next(filter(None, self._part.get_charsets()), None)


def _decoded(value: str) -> str:
    """Undo RFC 2047. Neighbouring words are decoded together, as a character may span two."""
    pieces: list[tuple[str | None, bytes]] = []
    end = 0
    for word in _ENCODED_WORD.finditer(value):
        between = value[end : word.start()]
        if between.strip():
            pieces.append((None, between.encode()))
        charset, method, data = word[1].lower(), word[2].lower(), word[3].encode()
        decoded = lenient_base64(data) if method == "b" else binascii.a2b_qp(data, header=True)
        pieces.append((charset, decoded))
        end = word.end()
    texts = [
        to_text(b"".join(data for _, data in run), charset)
        for charset, run in groupby(pieces, key=itemgetter(0))
    ]
    return " ".join(_CONTROL.sub(" ", "".join(texts) + value[end:]).split())


def _entries(value: str) -> list[str]:
    """A list cut at its commas, except that in an unquoted ``Smith, Ann <ann@example.org>``."""
    entries = []
    tokens: list[str] = []
    has_address = False
    for token in _LIST_TOKEN.findall(value):
        if token == ";" or (token == "," and has_address):
            entries.append("".join(tokens))
            tokens = []
            has_address = False
        elif token == ":" and not has_address:  # What went before was the name of a group.
            tokens = []
        else:
            tokens.append(token)
            has_address = has_address or token == "@" or token.startswith("<")
    return [*entries, "".join(tokens)]


def _person(entry: str) -> Person:
    entry = _ARCHIVED_ADDRESS.sub(r"\1@\2", _decoded(entry))
    candidates = list(_ADDRESS.finditer(entry))
    address = ""
    if candidates:
        found = max(reversed(candidates), key=lambda each: each[1] is not None)
        address = (found[1] or found[2] or "").strip()
        entry = entry[: found.start()] + entry[found.end() :]
    name = entry.replace("\\", "").replace('"', "").strip(" ',")
    if name.startswith("(") and name.endswith(")"):
        name = name[1:-1]
    return Person("" if name == address else name, address)
