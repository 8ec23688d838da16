"""The parts of a message to one text: its body once, and then each attachment under its name."""

from collections.abc import Iterator
from email.message import Message
from typing import NamedTuple

from lsi.errors import InputError
from lsi.records import Document, Skipped
from lsi.sources import limits
from lsi.sources.formats.mail import alternatives, attachments, bodies, mime, recognition
from lsi.sources.formats.mail.headers import Headers
from lsi.sources.formats.sections import Section, join, under_heading
from lsi.sources.formats.unread import UnreadFormatError
from lsi.sources.outcomes import Empty, Notice, failure

# Signatures, the Mac's resource forks, and further copies of the body.
_WORDLESS = (
    *("application/pgp-signature", "application/pkcs7-signature", "application/x-pkcs7-signature"),
    *("application/applefile", "text/watch-html", "text/x-amp-html"),
)
_ENCRYPTED = ("multipart/encrypted", "application/pkcs7-mime", "application/x-pkcs7-mime")
_PROSE_FIELDS = ("abstract", "comments", "description", "keywords", "summary")
_REPORTS = ("message/delivery-status", "message/disposition-notification")


class _Parts(NamedTuple):
    body: list[Section]
    attached: list[Message]


class Contents:
    """Reads one message of ``size`` bytes.

    ``faults`` then says what went wrong with which part, and ``unread`` which kinds of attachment
    it has that are never read.
    """

    def __init__(self, size: int, encoding: str | None, read_any: attachments.AnyReader) -> None:
        self.names: list[str] = []
        self.faults: list[str] = []
        self.unread: list[str] = []
        self._size = size
        self._encoding = encoding
        self._read_any = read_any
        self._attached_length = 0

    def read(self, message: Message, depth: int) -> Section:
        """``depth`` counts the messages that enclose this one."""
        if depth > limits.MESSAGE_NESTING:
            raise InputError(
                f"enclosed in over {limits.MESSAGE_NESTING} messages, the limit: save it as a file"
            )
        parts = self._sorted(message, limits.NESTING)
        headers = Headers(message, self._encoding)
        remarks = [Section(headers.text(field)) for field in _PROSE_FIELDS if field in message]
        attached = [self._attachment(each, depth) for each in parts.attached]
        return join([*remarks, *parts.body, *attached])

    def _sorted(self, part: Message, room: int) -> _Parts:
        kind = part.get_content_type()
        if not room:
            raise InputError(mime.TOO_DEEP)
        if kind in _WORDLESS:
            return _Parts([], [])
        if kind in _ENCRYPTED:
            self.unread.append("sealed with PGP or S/MIME: save it from a mail program as text")
            return _Parts([], [])
        if kind in _REPORTS:
            return _Parts([self._report(part)], [])
        if kind.startswith("multipart/") and (children := mime.children(part)):
            branches = [self._sorted(child, room - 1) for child in children]
            texts = [branch.body for branch in branches]
            if kind == "multipart/alternative":
                texts = [alternatives.once(texts)]
            return _Parts(
                [section for text in texts for section in text],
                [each for branch in branches for each in branch.attached],
            )
        return self._sorted_leaf(part)

    def _sorted_leaf(self, part: Message) -> _Parts:
        if self._name(part) or part.get_content_disposition() == "attachment":
            return _Parts([], [part])
        if not bodies.is_text(part):
            is_part_of_page = "content-location" in part or part.get_content_maintype() == "image"
            return _Parts([], [] if is_part_of_page else [part])
        try:
            return _Parts([bodies.read(part, self._encoding)], [])
        except Exception as error:
            self.faults.append(f"its {part.get_content_type()} part: {failure('', error).reason}")
            return _Parts([], [])

    def _attachment(self, part: Message, depth: int) -> Section:
        name = self._name(part)
        if name:
            self.names.append(name)
        sections = []
        try:
            for section in self._attached_sections(part, name, depth + 1):
                sections.append(section)  # One by one, so that those before a fault are kept.
        except UnreadFormatError as error:
            self.unread.append(str(error))
        except Exception as error:  # On a damaged file, a parser may raise anything at all.
            self._fault(name, failure(name, error))
        whole = join(sections)
        heading = name or whole.title
        return under_heading(heading, whole) if heading else whole

    def _attached_sections(self, part: Message, name: str, depth: int) -> Iterator[Section]:
        if (
            part.get_content_maintype() == "message"
            or part.get_content_subtype() == "rfc822-headers"
        ):
            yield from self._forwarded(mime.enclosed(part), name, depth)
            return
        self._check_length()
        file = attachments.as_file(part, name, self._encoding)
        faults = []
        for item in self._read_any(file, depth):
            if isinstance(item, Document):
                section = attachments.as_section(item, file.path)
                self._attached_length += len(section.text)
                self._check_length()
                yield section
            elif isinstance(item, Skipped) and not isinstance(item, Empty):
                faults.append(item)
            elif isinstance(item, Notice) and recognition.recognises(file):
                self.faults.append(item.text)  # Other formats tell only of their choices.
        if faults:
            self._fault(name, faults[0])

    def _forwarded(self, message: Message, name: str, depth: int) -> Iterator[Section]:
        """Without a name, it goes under its subject."""
        headers = Headers(message, self._encoding)
        subject = headers.text("subject")
        fields = ("Subject", "From", "To", "Cc") if name else ("From", "To", "Cc")
        lines = [f"{field}: {value}" for field in fields if (value := headers.text(field))]
        yield Section("\n".join(lines), title=subject)
        yield self.read(message, depth)

    def _report(self, part: Message) -> Section:
        """A report of delivery consists of blocks of headers."""
        lines = [
            f"{field}: {' '.join(value.split())}"
            for block in mime.children(part)
            for field, value in block.items()
        ]
        return Section("\n".join(lines))

    def _name(self, part: Message) -> str:
        return Headers(part, self._encoding).file_name()

    def _check_length(self) -> None:
        """Each attachment has its own limits, but a message may have any number of them."""
        limits.check_size(self._attached_length, limits.TEXT_SIZE)
        limits.check_expansion(self._size, self._attached_length)

    def _fault(self, name: str, skipped: Skipped) -> None:
        self.faults.append(f"attachment {name or 'without a name'}: {skipped.reason}")
