"""Hits as a list for people to read."""

import os
import shutil
import textwrap
from collections.abc import Iterator
from pathlib import Path

import typer

from lsi.citations import places, with_line
from lsi.cli.output import note, printable
from lsi.records import Hit, Hits

_COPIES_NAMED = 3


def show_hits(hits: Hits, offset: int = 0) -> None:
    """Styles are dropped when the output is not a terminal, or $NO_COLOR is set."""
    _show_notes(hits)
    width = max(min(shutil.get_terminal_size().columns, 100) - 4, 20)
    colour = False if os.environ.get("NO_COLOR") else None
    for position, hit in enumerate(hits, offset + 1):
        heading = typer.style(
            f"{position:>2}. {printable(hit.title or shortened(hit.id))}", bold=True
        )
        facts = typer.style(printable("  ".join(_facts(hit))), dim=True)
        lines = [
            heading,
            facts,
            *_snippet_lines(hit, width),
            *_copies_lines(hit),
            *_explanation_lines(hit, width),
        ]
        typer.echo("\n    ".join(lines) + "\n", color=colour)


def _show_notes(hits: Hits) -> None:
    for text in hits.notes:
        note(text)
    if hits.ignored:
        note(f"ignored (unknown or too common): {', '.join(hits.ignored)}")
    if hits.suggestion:
        note(f"did you mean: {hits.suggestion}")
    if not hits:
        note("no hits")


def _facts(hit: Hit) -> Iterator[str]:
    if hit.title or hit.line or hit.page:
        yield with_line(shortened(hit.id), hit)
    yield from places(hit)
    yield f"score {hit.score:.3f}  cosine {hit.cosine:.3f}"
    if hit.related:
        words = [hit.snippet[start:end].lower() for start, end in hit.highlights]
        yield "related: " + ", ".join(dict.fromkeys(words))
    if hit.stale:
        yield f"(file {hit.stale} since it was indexed)"


def shortened(id_: str) -> str:
    """A file below the working directory is shown by its relative path."""
    return id_.removeprefix(f"{Path.cwd()}{os.sep}")


def _copies_lines(hit: Hit) -> list[str]:
    if not hit.duplicates:
        return []
    named = ", ".join(map(shortened, hit.duplicates[:_COPIES_NAMED]))
    unnamed = len(hit.duplicates) - _COPIES_NAMED
    more = f" and {unnamed:,} more (--no-collapse shows each)" if unnamed > 0 else ""
    return [typer.style(printable(f"copies or near copies: {named}{more}"), dim=True)]


def _snippet_lines(hit: Hit, width: int) -> Iterator[str]:
    """The wrapped lines, styled after wrapping so that the styles take no room."""
    text = printable(hit.snippet)
    end = 0
    for line in textwrap.wrap(text, width):
        start = text.index(line, end)
        end = start + len(line)
        yield _highlighted(hit, text, start, end)


def _highlighted(hit: Hit, text: str, start: int, end: int) -> str:
    """``text[start:end]``, with colour on whatever parts of the hit's highlights fall in it."""
    colour = "cyan" if hit.related else "yellow"
    styled = ""
    at = start
    for highlight_start, highlight_end in hit.highlights:
        left = max(highlight_start, start)
        right = min(highlight_end, end)
        if left < right:
            styled += text[at:left] + typer.style(text[left:right], colour, bold=True)
            at = right
    return styled + text[at:end]


def _explanation_lines(hit: Hit, width: int) -> list[str]:
    """The score as a sum, with its largest parts first."""
    if not hit.explanation:
        return []
    parts = hit.explanation
    names = sorted(parts, key=lambda name: -abs(parts[name]))
    addends = [f"{printable(name)} {parts[name]:.3f}" for name in names]
    return textwrap.wrap("= " + " + ".join(addends), width)
