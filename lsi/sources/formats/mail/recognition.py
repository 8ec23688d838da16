"""Whether a file is mail. Memos and letters have "From:" and "Subject:" lines too."""

import re
from pathlib import Path

from lsi.sources.opening import ByteFile, uncompressed_name

FIELD_NAME = rb"[A-Za-z][\w.-]{0,80}+"
# The line that starts each message of an mbox. Not every writer escapes "From " within a message,
# so it takes a sender or a date, or no words at all, and headers on the next lines.
ENVELOPE = rb"""
    From[ ]
    (?: (?= [^\s@]{1,200}+@ | .{0,200}\b(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun)\b )
        (?=.{0,200}\d:\d\d) (?=.{0,200}\d{4}) .{0,250}+
      | \S{0,200}+[ ]?\r?
    ) \n
    (?= (?i:date|from|message-id|subject|to): | %(name)b: .{0,2000}+\n (?:[ \t]|%(name)b:) )
    """ % {b"name": FIELD_NAME}
# Apple Mail puts the length of the message before it, and a list of properties after it.
EMLX_LENGTH = re.compile(rb"(\d{1,12}) *\r?\n")

_ENVELOPE = re.compile(ENVELOPE, re.VERBOSE)
_FIELD = re.compile(rb"^(%b)[ \t]*:(.*)" % FIELD_NAME, re.MULTILINE)
_BLANK_LINE = re.compile(rb"\n\r?\n")
_MAIL_DATE = re.compile(rb"\d [A-Za-z]{3} \d{2,4} \d\d?:\d\d")
_SUFFIXES = (".eml", ".emlx", ".mbox", ".mbx", ".mht", ".mhtml", ".nws")
# Those that only a mail program writes, and those that a person might type as well.
_PROGRAM_FIELDS = {
    *(b"delivered-to", b"message-id", b"mime-version", b"received", b"return-path"),
    *(b"content-transfer-encoding", b"x-mailer", b"x-mozilla-status"),
}
_PLAIN_FIELDS = {b"bcc", b"cc", b"content-type", b"date", b"from", b"reply-to", b"subject", b"to"}


def recognises(file: ByteFile) -> bool:
    head = _start(file)
    suffix = uncompressed_name(file.path).suffix.lower()
    if suffix == ".emlx" and (length := EMLX_LENGTH.match(head)):
        head = head[length.end() :]
    is_expected = suffix in _SUFFIXES or is_in_maildir(file.path)
    if _ENVELOPE.match(head) or (is_expected and head.startswith((b"From ", b">From "))):
        is_expected = True
        head = head.partition(b"\n")[2]
    if not _FIELD.match(head):
        return False
    block = _BLANK_LINE.split(head, maxsplit=1)[0]
    fields = {name.lower(): value for name, value in _FIELD.findall(block)}
    known = fields.keys() & (_PROGRAM_FIELDS | _PLAIN_FIELDS)
    return bool(known) if is_expected else _were_written_by_a_program(fields, known)


def is_mailbox(file: ByteFile) -> bool:
    return _ENVELOPE.match(_start(file)) is not None


def is_in_maildir(path: str) -> bool:
    file = Path(path)
    return file.parent.name in ("cur", "new") and file.name[:9].isdigit()  # Its time of arrival.


def _start(file: ByteFile) -> bytes:
    head = file.narrow_head.lstrip()
    return head if b"\n" in head else head.replace(b"\r", b"\n")


def _were_written_by_a_program(fields: dict[bytes, bytes], known: set[bytes]) -> bool:
    if known & _PROGRAM_FIELDS:
        has_sender = b"@" in fields.get(b"from", b"") + fields.get(b"message-id", b"")
        return has_sender or b"/" in fields.get(b"content-type", b"")
    if fields.get(b"content-type", b"").strip().lower().startswith(b"multipart/"):
        return True
    # Other fields, such as the "Description" of a patch, would be lost if this were read as mail.
    has_no_others = all(name in known or name.startswith(b"x-") for name in fields)
    is_dated = _MAIL_DATE.search(fields.get(b"date", b"")) is not None
    return has_no_others and is_dated and b"@" in fields.get(b"from", b"")
