"""A message, an mbox or a saved web page to its documents."""

from collections.abc import Iterator
from dataclasses import replace
from email.message import Message
from itertools import chain, islice
from typing import Any

import xxhash

from lsi.records import Document
from lsi.sources import limits
from lsi.sources.formats.mail import mailbox, mime, recognition
from lsi.sources.formats.mail.attachments import AnyReader
from lsi.sources.formats.mail.contents import Contents
from lsi.sources.formats.mail.headers import Headers, Person
from lsi.sources.formats.whole_file import from_file
from lsi.sources.opening import ByteFile, uncompressed_name
from lsi.sources.options import ReadOptions
from lsi.sources.outcomes import STDIN, Empty, Item, Notice, failure
from lsi.sources.stdin_ids import STDIN_ID_PREFIX

# Such a file may start as an mbox does, but no further message will be added to it.
_SINGLE_SUFFIXES = (".diff", ".eml", ".emlx", ".patch", ".txt")
_IDENTIFYING_FIELDS = ("message-id", "date", "from", "to", "subject")
_PEOPLE_FIELDS = ("from", "to", "cc", "bcc")
_MOZILLA_DELETED = 0x8
_MAX_FAULTS_TOLD = 10


def read(file: ByteFile, options: ReadOptions, read_any: AnyReader, depth: int) -> Iterator[Item]:
    """``depth`` counts the messages to which this file is attached."""
    reader = _Reader(file.path, options.encoding, read_any, depth)
    if recognition.is_mailbox(file):
        yield from reader.mailbox(mailbox.messages(file))
    else:
        yield reader.whole_file(mailbox.only_message(file))
    yield from reader.notices()


class _Reader:
    """Reads one file, and gathers what there is to say of it."""

    def __init__(self, path: str, encoding: str | None, read_any: AnyReader, depth: int) -> None:
        self._path = path
        self._encoding = encoding
        self._read_any = read_any
        self._depth = depth
        self._faults: list[str] = []
        self._unread: set[str] = set()

    def whole_file(self, data: bytes) -> Document | Empty:
        is_named = self._path != STDIN and not recognition.is_in_maildir(self._path)
        return self._document(mime.parse(data), len(data), is_named)

    def mailbox(self, messages: Iterator[bytes | None]) -> Iterator[Item]:
        suffix = uncompressed_name(self._path).suffix.lower()
        if suffix in _SINGLE_SUFFIXES or recognition.is_in_maildir(self._path):
            first = list(islice(messages, 2))
            if len(first) == 1 and first[0]:
                yield self.whole_file(first[0])
                return
            messages = chain(first, messages)
        seen: set[str] = set()
        for number, data in enumerate(messages, start=1):
            try:
                if data is None:
                    raise limits.too_large(limits.MESSAGE_SIZE)
                message = mime.parse(data)
                id_ = self._id(message, data)
                if id_ in seen or _is_not_shown(message):
                    continue
                seen.add(id_)
                document = self._document(message, len(data), is_named=False)
                if isinstance(document, Document):
                    yield replace(document, id=id_)
            except Exception as error:  # One message must not cost the rest.
                skipped = failure(self._path, error)
                yield replace(skipped, reason=f"message {number}: {skipped.reason}")

    def notices(self) -> Iterator[Notice]:
        for reason in sorted(self._unread):
            yield Notice(self._path, f"some mail has a part that is not searched, {reason}")
        for fault in self._faults[:_MAX_FAULTS_TOLD]:
            yield Notice(self._path, fault)
        if untold := len(self._faults[_MAX_FAULTS_TOLD:]):
            yield Notice(self._path, f"{untold:,} more attachments could not be read")

    def _document(self, message: Message, size: int, is_named: bool) -> Document | Empty:
        """``is_named`` is set if the name of the file says something about this message."""
        headers = Headers(message, self._encoding)
        contents = Contents(size, self._encoding, self._read_any)
        section = contents.read(message, self._depth)
        title = headers.text("subject") or section.title
        self._unread.update(contents.unread)
        self._faults += [f"in {title or 'a message'!r}, {fault}" for fault in contents.faults]

        # A browser puts its own name under "From".
        is_page = headers.text("from").strip('<"').startswith("Saved by")
        people = {field: [] if is_page else headers.people(field) for field in _PEOPLE_FIELDS}
        names = [" ".join(filter(None, each)) for each in chain(*people.values())]
        metadata = _metadata(people, headers.date(), contents.names)
        document = from_file(
            self._path, section.text, title, metadata, aliases=names, headings=section.headings
        )
        if is_named or isinstance(document, Empty):
            return document
        return replace(document, title=title, names=tuple(dict.fromkeys(names)))

    def _id(self, message: Message, data: bytes) -> str:
        """A digest, since positions shift, and a Message-ID may be missing or used twice.

        It leaves out the headers in which mail programs keep flags and labels.
        """
        fields = [" ".join(message.get(field, "").split()) for field in _IDENTIFYING_FIELDS]
        body = data.replace(b"\r\n", b"\n").partition(b"\n\n")[2].rstrip()
        digest = xxhash.xxh3_64_hexdigest("\n".join(fields).encode() + body)
        return STDIN_ID_PREFIX + digest if self._path == STDIN else f"{self._path}:{digest}"


def _metadata(people: dict[str, list[Person]], date: str, attached: list[str]) -> dict[str, Any]:
    """Bare addresses, since a filter asks for a whole value."""
    sender = next(iter(people["from"]), Person("", ""))
    metadata: dict[str, Any] = {
        field: [person.address or person.name for person in listed]
        for field, listed in people.items()
    }
    metadata["from"] = sender.address or sender.name
    metadata |= {"from_name": sender.name, "date": date, "attachments": attached}
    return {field: value for field, value in metadata.items() if value}


def _is_not_shown(message: Message) -> bool:
    """Thunderbird only marks what is deleted, and IMAP servers keep their state in a message."""
    if "x-imap" in message and "FOLDER INTERNAL DATA" in message.get("subject", ""):
        return True
    try:
        return bool(int(message.get("x-mozilla-status", "0"), 16) & _MOZILLA_DELETED)
    except ValueError:
        return False
