"""Jupyter notebooks, formats 3 and 4: one document of the cells and their short text output."""

import json
import re
from collections.abc import Iterator
from typing import Any

from lsi.errors import InputError
from lsi.sources import limits
from lsi.sources.encoding.decoding import TextFile
from lsi.sources.formats import embedded_html, sections
from lsi.sources.formats.encoded import words_only
from lsi.sources.formats.sections import Section
from lsi.sources.formats.titles import unless_placeholder
from lsi.sources.formats.whole_file import from_file
from lsi.sources.integers import exact_integer
from lsi.sources.options import ReadOptions
from lsi.sources.outcomes import Item
from lsi.text.headings import markdown_headings

JsonObject = dict[str, Any]

# A longer output is a log or a dump of data, whose words would drown those of the author.
_OUTPUT_LENGTH = 2000

_SURROGATE = re.compile("[\ud800-\udfff]")
_TERMINAL_ESCAPE = re.compile(r"\x1b(?:\[[0-?]*+[ -/]*+[@-~]|\][^\x07\x1b]*+\x07?|\(?.)|\x08")
# What Python prints for a figure or a widget, such as <Figure size 640x480 with 1 Axes>.
_OBJECT = re.compile(r"\[?<[A-Za-z_][^\n]*>[],]?|\w+\((?:children|value)=.*", re.DOTALL)
_MARKDOWN_EXTRAS = re.compile(
    rf"""
      (?P<code> (?<!`) (?P<ticks>`{{3,}}+) (?s:.*?) (?: (?P=ticks) | \Z ) | `[^`\n]++` )
    | !\[ (?P<description>[^][]*+) \] \( [^()]*+ \)
    | <(?P<program>style|script)\b (?s:.*?) (?: </(?P=program)> | \Z )
    | <h(?P<level>[1-6])\b[^<>]*+> \s*+
    | {embedded_html.TAG.pattern}
    """,
    re.IGNORECASE | re.VERBOSE,
)
_FILE_NAME = re.compile(r".*\.(?:png|jpe?g|gif|svg)", re.IGNORECASE)


def read(file: TextFile, options: ReadOptions) -> Iterator[Item]:
    notebook = _parse(file.whole())
    sheets = _objects(notebook.get("worksheets")) or [notebook]
    cells = (cell for sheet in sheets for cell in _objects(sheet.get("cells")))
    text, headings, _ = sections.join(section for cell in cells for section in _sections(cell))
    title = unless_placeholder(_text(_object(notebook.get("metadata")).get("title")))
    title = title or (headings[0].text if headings else "")
    yield from_file(file.path, text, title, headings=headings)


def _parse(source: str) -> JsonObject:
    try:
        notebook = json.loads(
            source.strip() or '{"cells": []}', strict=False, parse_int=exact_integer
        )
    except json.JSONDecodeError as error:
        cause = f"line {error.lineno}: {error.msg.removesuffix(' at')}"
        raise InputError(f"not valid JSON ({cause}): mend it, or save it again") from None
    except RecursionError:
        raise InputError(
            f"nested over {limits.NESTING} levels deep, the limit: flatten it"
        ) from None
    limits.check_nesting(notebook)
    if not _object(notebook).keys() & {"cells", "worksheets"}:
        raise InputError("not a notebook, despite its name: rename it or save it again")
    return _object(notebook)


def _sections(cell: JsonObject) -> Iterator[Section]:
    source = words_only(_text(cell.get("source") or cell.get("input")))
    kind = cell.get("cell_type")
    if kind == "heading":
        level = cell.get("level")
        yield sections.paragraph(source, level if isinstance(level, int) and level > 0 else 1)
    elif kind in ("markdown", "html"):
        text = _MARKDOWN_EXTRAS.sub(_as_shown, source).strip()
        yield Section(text, markdown_headings(text))
    else:
        yield sections.paragraph(source)
    for output in _outputs(_objects(cell.get("outputs"))):
        text = words_only(_as_in_a_terminal(output))
        if len(text) <= _OUTPUT_LENGTH:
            yield sections.paragraph(text)


def _as_shown(markup: re.Match[str]) -> str:
    if markup["level"]:
        return f"\n{'#' * int(markup['level'])} "
    if description := markup["description"]:
        return "" if _FILE_NAME.fullmatch(description) else description
    return markup["code"] or ("\n" if markup[0].lower().startswith("</h") else " ")


def _outputs(outputs: list[JsonObject]) -> Iterator[str]:
    """A stream is saved in as many pieces as it was flushed in, but is long or short as a whole."""
    streams: dict[str, list[str]] = {}
    results = []
    for output in outputs:
        if output.get("output_type") == "stream":
            name = _text(output.get("name") or output.get("stream"))
            streams.setdefault(name, []).append(_text(output.get("text")))
        elif "ename" in output:
            results.append(f"{_text(output['ename'])}: {_text(output.get('evalue'))}")
        else:
            results.append(_result(_object(output.get("data")) or output))
    yield from map("".join, streams.values())
    yield from results


def _result(forms: JsonObject) -> str:
    """A result is saved in several forms, which format 3 gives shorter names."""
    plain = _text(forms.get("text/plain") or forms.get("text")).strip()
    if plain and not _OBJECT.fullmatch(plain):
        return embedded_html.section(plain).text if embedded_html.TAG.search(plain) else plain
    if markdown := _text(forms.get("text/markdown")):
        return _MARKDOWN_EXTRAS.sub(_as_shown, markdown)
    page = _text(forms.get("text/html") or forms.get("html"))
    return embedded_html.section(page).text if page else ""


def _as_in_a_terminal(output: str) -> str:
    """Without colours, and with only the last state of a line that a progress bar rewrote."""
    lines = _TERMINAL_ESCAPE.sub("", output).split("\n")
    return "\n".join(line.rstrip("\r").rpartition("\r")[2] for line in lines)


def _text(value: object) -> str:
    """A text is saved whole or as a list of lines, which the oldest files give no line ends."""
    if isinstance(value, list):
        lines = [line for line in value if isinstance(line, str)]
        has_line_ends = any("\n" in line or "\r" in line for line in lines)
        value = ("" if has_line_ends else "\n").join(lines)
    return _SURROGATE.sub("\N{REPLACEMENT CHARACTER}", value) if isinstance(value, str) else ""


def _object(value: object) -> JsonObject:
    return value if isinstance(value, dict) else {}


def _objects(value: object) -> list[JsonObject]:
    return list(map(_object, value)) if isinstance(value, list) else []
