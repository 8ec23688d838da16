"""A part that a mail program would show, to its text."""

import codecs
import re
from email.message import Message

from lsi.records import Document
from lsi.sources.encoding.decoding import decode
from lsi.sources.formats import html
from lsi.sources.formats.encoded import without_encoded
from lsi.sources.formats.mail import mime
from lsi.sources.formats.mail.charsets import to_text
from lsi.sources.formats.sections import Section
from lsi.sources.opening import ByteFile
from lsi.sources.options import DEFAULTS

_TYPES = ("text/plain", "text/html", "text/enriched", "text/richtext")
_ENRICHED_MARKUP = re.compile(r"<param>[^<]*+</param>|(?<!<)</?[a-z][\w-]{0,60}>", re.IGNORECASE)
_LINE_END = re.compile(r"\r\n?")
_BLANK_LINES = re.compile(r"\n(?:[ \t\xa0]*+\n){2,}+")
_SIGNATURE_LINE = "-- "
_UNTITLED = "untitled message"


def is_text(part: Message) -> bool:
    """A multipart that turned out to have no parts is text too."""
    return part.get_content_type() in _TYPES or part.get_content_maintype() == "multipart"


def read(part: Message, encoding: str | None) -> Section:
    data = mime.content(part)
    subtype = part.get_content_subtype()
    charset = part.get_content_charset()
    if subtype == "html":
        return _from_html(to_text(data, charset or html.declared_encoding(data), encoding))
    text = _LINE_END.sub("\n", to_text(data, charset, encoding)).replace("\0", "")
    if html.recognises(text):
        return _from_html(text)
    if subtype in ("enriched", "richtext"):
        text = _ENRICHED_MARKUP.sub("", text).replace("<<", "<")
    text, _ = without_encoded(text)
    if _parameter(part, "format") == "flowed":
        text = _unwrapped(text, delete_space=_parameter(part, "delsp") == "yes")
    return Section(_BLANK_LINES.sub("\n\n", text).strip("\n").rstrip())


def _from_html(markup: str) -> Section:
    # The mark overrules any charset that the page still declares.
    file = ByteFile.of(_UNTITLED, codecs.BOM_UTF8 + markup.encode(errors="replace"))
    for page in html.read(decode(file, lambda _: "utf-8"), DEFAULTS):
        if isinstance(page, Document):
            return Section(page.text, page.headings, "" if page.title == _UNTITLED else page.title)
    return Section("")


def _parameter(part: Message, name: str) -> str:
    return str(part.get_param(name, "")).lower()


def _unwrapped(text: str, delete_space: bool) -> str:
    """RFC 3676: a line that ends in a space goes on in the next, if that is quoted as deeply."""
    pieces = []
    open_depth = None
    for line in text.split("\n"):
        words = line.lstrip(">")
        depth = len(line) - len(words)
        words = words.removeprefix(" ")
        if depth != open_depth or words == _SIGNATURE_LINE:
            pieces.append("\n" + ">" * depth + " " * bool(depth))
        flows = words.endswith(" ") and words != _SIGNATURE_LINE
        pieces.append(words[:-1] if flows and delete_space else words)
        open_depth = depth if flows else None
    return "".join(pieces)
