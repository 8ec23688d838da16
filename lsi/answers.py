"""What ``lsi mcp`` tells an agent: plain text, of a bounded size whatever the documents hold."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from lsi.citations import citation, page_word
from lsi.errors import InputError
from lsi.lines import line_at, parse_lines, span_of_lines
from lsi.records import Document, Hit, Hits, Info

# In characters. A passage of a document that is split always fits.
_PART, _PASSAGE, _LEAD = 12_000, 1800, 400
_FACT, _METADATA, _VALUE = 400, 2000, 40
_COPIES_NAMED, _VALUES_NAMED, _MOST_LISTED = 3, 5, 40

# The "+500" of "10+500:40", without which no part could begin inside a line.
_SKIP = re.compile(r"(\d+)\+(\d{1,12})(:\d*)?")

_Fields = Mapping[str, Sequence[tuple[str, int]]]


def hit_list(hits: Hits, documents: Sequence[Document | None]) -> str:
    """``documents`` are those of the hits, and tell at which lines the passages are."""
    remarks = [f"note: {note}" for note in hits.notes]
    if hits.ignored:
        remarks.append(f"ignored (unknown or too common): {', '.join(hits.ignored)}")
    if hits.suggestion:
        remarks.append(f"did you mean: {hits.suggestion}")
    if not hits:
        remarks.append("No hits. Try other words or fewer filters; status tells what is indexed.")
    blocks = ["\n".join(map(_one_line, remarks))] if remarks else []
    for rank, (hit, document) in enumerate(zip(hits, documents, strict=True), 1):
        blocks.append("\n".join(_hit_lines(rank, hit, document)))
    return "\n\n".join(blocks)


def document_part(document: Document, lines: str) -> str:
    """A header, an empty line, and as much of these lines as fits. Parts join up exactly."""
    text = document.text
    skip = 0
    if found := _SKIP.fullmatch(lines):
        lines, skip = found[1] + (found[3] or ""), int(found[2])
    wanted = parse_lines(lines)
    start, end = span_of_lines(text, wanted)
    if skip > end - start:
        raise InputError(f"those lines have {end - start:,} characters: pass over fewer")
    start += skip
    stop = _end_of_part(text, start, end)
    header = [*_labels(document), _extent(document, start, stop)]
    if stop < end:
        rest = f"{_position(text, stop)}:{wanted.stop or ''}"
        header.append(f"next: {_call_of_get(document.id, rest)}")
    return "\n".join(header) + "\n\n" + text[start:stop]


def status(info: Info, fields: _Fields, project: Path) -> str:
    described = [
        f"field: {name}, as in {', '.join(_quoted(v[:_VALUE]) for v, _ in values[:_VALUES_NAMED])}"
        for name, values in fields.items()
    ]
    lines = [
        f"documents: {info.documents}",
        f"passages: {info.passages}",
        f"language: {info.language}",
        f"commit: {info.commit}",
        f"project folder: {project}",
        *_first_ones([f"source: {path}" for path in info.sources]),
        *_first_ones(described),
        "fields of any file: file.path, file.name, file.type, file.size, file.modified",
    ]
    return "\n".join(map(_one_line, lines))


def _hit_lines(rank: int, hit: Hit, document: Document | None) -> Iterator[str]:
    yield _one_line(f"[{rank}] {hit.title or hit.id}") + f" (score {hit.score:.2f})"
    yield _one_line(f"source: {citation(hit)}")
    if hit.stale:
        yield f"stale: file {hit.stale} since it was indexed; `lsi index` brings in changes"
    if hit.metadata:
        yield _one_line(f"metadata: {_quoted(hit.metadata)}")
    if hit.duplicates:
        unnamed = len(hit.duplicates) - _COPIES_NAMED
        more = f" and {unnamed} more" if unnamed > 0 else ""
        yield _one_line(f"copies: {', '.join(hit.duplicates[:_COPIES_NAMED])}") + more
    start, end = _excerpt(hit)
    yield f"read: {_call_of_get(hit.id, _lines_of(hit, document, start, end))}"
    before = "… " if start else ""
    after = " …" if end < len(hit.passage) else ""
    # Indented, so that nothing in a document can pass for another hit.
    for line in (before + hit.passage[start:end].strip() + after).splitlines():
        if line.strip():
            yield f"  {line.rstrip()}"


def _excerpt(hit: Hit) -> tuple[int, int]:
    """A span of the passage, around the snippet. An unsplit document is all one passage."""
    length = len(hit.passage)
    if length <= _PASSAGE:
        return 0, length
    words = hit.snippet.partition(" \N{MIDDLE DOT} ")[0].strip("… ").split()
    found = re.search(r"\s+".join(map(re.escape, words)), hit.passage)
    start = max(0, min(found.start() - _LEAD, length - _PASSAGE)) if found else 0
    return start, start + _PASSAGE


def _lines_of(hit: Hit, document: Document | None, start: int, end: int) -> str | None:
    """The lines that hold a span of the passage, unless a commit has changed it meanwhile."""
    if document is None or document.text[slice(*hit.span)] != hit.passage:
        return None
    text = document.text
    shown = hit.passage[start:end]
    first = hit.span[0] + start + (len(shown) - len(shown.lstrip()) if shown.strip() else 0)
    last = first + len(shown.strip())
    line_start = text.rfind("\n", 0, first) + 1
    begin = line_start if first - line_start < _PASSAGE else first
    return f"{_position(text, begin)}:{line_at(text, last)}"


def _end_of_part(text: str, start: int, end: int) -> int:
    """After a whole line, if that leaves the part at least half full."""
    if end - start <= _PART:
        return end
    return text.rfind("\n", start + _PART // 2, start + _PART) + 1 or start + _PART


def _position(text: str, offset: int) -> str:
    line = line_at(text, offset)
    skip = offset - (text.rfind("\n", 0, offset) + 1)
    return f"{line}+{skip}" if skip else str(line)


def _labels(document: Document) -> Iterator[str]:
    yield _one_line(f"id: {document.id}")
    if document.title:
        yield _one_line(f"title: {document.title}")
    if document.metadata:
        yield _one_line(f"metadata: {_quoted(document.metadata)}", _METADATA)


def _extent(document: Document, start: int, stop: int) -> str:
    text = document.text
    ends = start, max(start, stop - 1)
    first, last = (line_at(text, end) for end in ends)
    extent = f"lines: {first} to {last} of {line_at(text, len(text))}"
    if document.unit != "page":
        return extent
    first, last = (text.count("\f", 0, end) + 1 for end in ends)
    return f"{extent}, from {page_word(document.id)} {first} to {last}"


def _call_of_get(id_: str, lines: str | None) -> str:
    return f"get(id={_quoted(id_)}" + (f', lines="{lines}")' if lines else ")")


def _first_ones(lines: list[str]) -> list[str]:
    unlisted = len(lines) - _MOST_LISTED
    return [*lines[:_MOST_LISTED], f"and {unlisted} more"] if unlisted > 0 else lines


def _quoted(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)


def _one_line(text: str, longest: int = _FACT) -> str:
    line = " ".join(text[:longest].splitlines())
    return line + "…" if len(text) > longest else line
