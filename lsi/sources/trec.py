"""TREC markup: ``<DOC>`` elements, each with a ``<DOCNO>``. It is loose SGML, not XML."""

import html
import re
from collections.abc import Iterable, Iterator

from lsi.errors import InputError
from lsi.records import Document, Skipped
from lsi.sources import limits
from lsi.sources.decoding import STRAY_BYTES, TextFile, is_decoded
from lsi.sources.options import ReadOptions

_FLAGS = re.IGNORECASE | re.DOTALL
# A declaration, a comment or an enclosing element may come first.
_START = re.compile(r"\s*(?:<[^<>]*>\s*)*?<DOC(?:\s[^<>]*)?>.*?<DOCNO>", _FLAGS)
_ID = re.compile(r"<DOCNO>([^<]*)</DOCNO>", _FLAGS)
_TITLE = re.compile(r"<(TITLE|HEADLINE|HEAD|HL|TI)>(.*?)</\1>", _FLAGS)
_NOT_TEXT = re.compile(r"<(DOCNO|DOCID|DOCOLDNO|DOCHDR|FILEID)>.*?</\1>|<!--.*?-->", _FLAGS)
_TAG = re.compile(r"</?[A-Za-z][^<>]*>")


def recognises(head: str) -> bool:
    return _START.match(head) is not None


def read(file: TextFile, options: ReadOptions) -> Iterator[Document | Skipped]:
    for number, markup, closed in elements(file.lines, "DOC"):
        try:
            if not closed:
                raise InputError("<DOC> is never closed: add </DOC>")
            yield _document(markup)
        except InputError as error:
            yield Skipped(file.path, f"line {number}: {error}")


def elements(lines: Iterable[str], tag: str) -> Iterator[tuple[int, str, bool]]:
    """Each ``tag`` element's first line number, its inner markup, and whether it was closed."""
    boundary = re.compile(rf"<(/?){tag}(?:\s[^<>]*)?>", re.IGNORECASE)
    start = 0
    parts: list[str] = []
    length = 0
    for number, line in enumerate(lines, start=1):
        before, *rest = boundary.split(line)
        if start:
            parts.append(before)
            length += len(before)
            limits.check_size(length, limits.TEXT_SIZE)
        for slash, after in zip(rest[0::2], rest[1::2], strict=True):
            if start:
                yield start, "".join(parts), bool(slash)
            start, parts, length = 0 if slash else number, [after], 0
    if start:
        yield start, "".join(parts), False


def _document(markup: str) -> Document:
    if not is_decoded(markup):
        raise InputError(STRAY_BYTES)
    docno = _ID.search(markup)
    if docno is None or not docno[1].strip():
        raise InputError("<DOC> has no id: add <DOCNO>...</DOCNO>")
    body, title = _NOT_TEXT.sub("", markup), ""
    if heading := _TITLE.search(body):
        body = body[: heading.start()] + body[heading.end() :]
        title = " ".join(_text(heading[2]).split())
    return Document(docno[1].strip(), _text(body), title)


def _text(markup: str) -> str:
    return html.unescape(_TAG.sub(" ", markup)).strip()
