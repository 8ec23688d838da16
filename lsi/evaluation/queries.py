"""Files of queries: ``id<TAB>text`` lines, SMART, TREC topics, JSON Lines, or one query a line."""

import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from lsi.errors import InputError
from lsi.evaluation.parsing import QUERY_ID, open_strictly, split_lines
from lsi.records import Document, Skipped
from lsi.sources import ReadOptions
from lsi.sources.encoding.decoding import TextFile
from lsi.sources.formats import jsonl, smart, trec
from lsi.text.references import unescape

IdsAndTexts = Iterator[tuple[str, str]]

_TOPICS = re.compile(r"\s*(?:<[^<>]*>\s*)*?<top[\s>]", re.IGNORECASE)
# A topic's fields are often left unclosed, and labelled a second time.
_NUMBER = re.compile(r"<num>\s*(?:Number:)?\s*([^<\s]+)", re.IGNORECASE)
_TITLE = re.compile(r"<title>\s*(?:Topic:)?([^<]*)", re.IGNORECASE)
_ID_FIELDS = ("id", "_id", "qid", "query_id", "query-id")
_TEXT_FIELDS = ("text", "query", "question", "title")
_HEADINGS = (QUERY_ID, "|".join(_TEXT_FIELDS))


def read_queries(path: str | os.PathLike[str]) -> dict[str, str]:
    """Query texts by id, in the file's order. Queries without ids are numbered from 1."""
    queries: dict[str, str] = {}
    with open_strictly(Path(path)) as file:
        for id_, text in _parse(file):
            if id_ in queries:
                raise InputError(f"two queries have the id {id_!r}: give each its own")
            queries[id_] = " ".join(text.split())
        if not queries:
            raise InputError("holds no queries: write one on each line, as id<TAB>text")
    return queries


def _parse(file: TextFile) -> IdsAndTexts:
    if smart.recognises(file.head):
        return _smart(smart.read(file, ReadOptions()))
    if _TOPICS.match(file.head):
        return _topics(file.lines)
    suffix = file.name.suffix.lower()
    if suffix in (".json", ".jsonl", ".ndjson") or file.head.lstrip().startswith('{"'):
        return _json_lines(file.lines)
    lines = list(file.lines)
    if any("\t" in line.strip() for line in lines):
        return _table(lines, "\t")
    if suffix in (".csv", ".tsv"):
        delimiter = re.search("[,;]", file.head)
        return _table(lines, delimiter[0] if delimiter else "\t")
    texts = filter(str.strip, lines)
    return ((str(position), text) for position, text in enumerate(texts, start=1))


def _smart(records: Iterable[Document | Skipped]) -> IdsAndTexts:
    for record in records:
        if isinstance(record, Skipped):
            raise InputError(record.reason)
        yield record.id, f"{record.title} {record.text}"


def _topics(lines: Iterable[str]) -> IdsAndTexts:
    for topic in trec.elements(lines, "top"):
        id_ = _NUMBER.search(topic.markup)
        title = _TITLE.search(topic.markup)
        if id_ is None or title is None:
            raise InputError(f"line {topic.line}: a <top> needs both <num> and <title>")
        yield id_[1], unescape(title[1])


def _json_lines(lines: Iterable[str]) -> IdsAndTexts:
    """Only the id and the text are read: BEIR keeps the answers in the other fields."""
    filled = ((number, line) for number, line in enumerate(lines, start=1) if line.strip())
    for position, (number, line) in enumerate(filled, start=1):
        try:
            record = {key.strip().lower(): value for key, value in jsonl.parse(line).items()}
        except InputError as error:
            raise InputError(f"line {number}: {error}") from None
        id_ = next((record[key] for key in _ID_FIELDS if key in record), position)
        text = next((record[key] for key in _TEXT_FIELDS if key in record), None)
        if not isinstance(id_, str | int) or not isinstance(text, str):
            raise InputError(f'line {number}: write a query as {{"id": "1", "text": "..."}}')
        yield str(id_).strip(), text


def _table(lines: list[str], delimiter: str) -> IdsAndTexts:
    for number, cells in split_lines(lines, delimiter, _HEADINGS):
        if len(cells) != 2 or not all(cells):
            raise InputError(f"line {number} is not an id and a text: write it as id<TAB>text")
        id_, text = cells
        yield id_, text
