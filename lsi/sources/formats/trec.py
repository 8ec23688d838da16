"""TREC markup: ``<DOC>`` elements, each with a ``<DOCNO>``. It is loose SGML, not XML."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from lsi.errors import InputError
from lsi.records import Document, Skipped
from lsi.sources import limits
from lsi.sources.encoding.decoding import TextFile
from lsi.sources.options import ReadOptions
from lsi.text.references import unescape

_FLAGS = re.IGNORECASE | re.DOTALL
# A declaration, a comment or an enclosing element may come first.
_START = re.compile(r"(?>\s*(?:<[^<>]*>\s*)*?<DOC(?:\s[^<>]*)?>).*?<DOCNO>", _FLAGS)
_ID = re.compile(r"<DOCNO>([^<]*)</DOCNO>", _FLAGS)
_TITLE = re.compile(r"<(TITLE|HEADLINE|HEAD|HL|TI)>", _FLAGS)
_NOT_TEXT = re.compile(r"<(DOCNO|DOCID|DOCOLDNO|DOCHDR|FILEID)>|<!--", _FLAGS)
_TAG = re.compile(r"</?[A-Za-z][^<>]*>")


class Element(NamedTuple):
    """The line on which an element opens, its inner markup, and whether it was closed."""

    line: int
    markup: str
    closed: bool


def recognises(head: str) -> bool:
    return _START.match(head) is not None


def read(file: TextFile, options: ReadOptions) -> Iterator[Document | Skipped]:
    for element in elements(file.lines, "DOC"):
        try:
            if not element.closed:
                raise InputError("<DOC> is never closed: add </DOC>")
            yield _document(element.markup)
        except InputError as error:
            yield Skipped(file.path, f"line {element.line}: {error}")


def elements(lines: Iterable[str], tag: str) -> Iterator[Element]:
    """Each ``tag`` element. One that is not closed ends where the next one opens."""
    boundary = re.compile(rf"<(/?){tag}(?:\s[^<>]*)?>", re.IGNORECASE)
    opened_at = 0  # No line, between elements.
    parts: list[str] = []
    length = 0
    for number, line in enumerate(lines, start=1):
        # For each tag, the split gives its slash or "", and then the text that follows it.
        before, *rest = boundary.split(line)
        if opened_at:
            parts.append(before)
            length += len(before)
            limits.check_size(length, limits.TEXT_SIZE)
        for slash, after in zip(rest[0::2], rest[1::2], strict=True):
            if opened_at:
                yield Element(opened_at, "".join(parts), closed=bool(slash))
            opened_at = 0 if slash else number
            parts = [after]
            length = 0
    if opened_at:
        yield Element(opened_at, "".join(parts), closed=False)


def _document(markup: str) -> Document:
    docno = _ID.search(markup)
    id_ = docno[1].strip() if docno else ""
    if not id_:
        raise InputError("<DOC> has no id: add <DOCNO>...</DOCNO>")
    body = _without(markup, _closed_spans(markup, _NOT_TEXT))
    title = ""
    if heading := next(_closed_spans(body, _TITLE), None):
        title = " ".join(_text(body[heading]).split())
        body = _without(body, [heading])
    return Document(id_, _text(body), title)


def _closed_spans(markup: str, opening: re.Pattern[str]) -> Iterator[slice]:
    """From each opening tag or comment to its end. One that has no end is passed over."""
    missing_ends = set()  # To look for one again and again would take quadratic time.
    position = 0
    while start := opening.search(markup, position):
        position = start.end()
        end_mark = f"</{start[1].upper()}>" if start[1] else "-->"
        if end_mark in missing_ends:
            continue
        if end := re.compile(end_mark, _FLAGS).search(markup, position):
            position = end.end()
            yield slice(start.start(), position)
        else:
            missing_ends.add(end_mark)


def _without(markup: str, spans: Iterable[slice]) -> str:
    kept = []
    position = 0
    for span in spans:
        kept.append(markup[position : span.start])
        position = span.stop
    return "".join(kept) + markup[position:]


def _text(markup: str) -> str:
    return unescape(_TAG.sub(" ", markup)).strip()
