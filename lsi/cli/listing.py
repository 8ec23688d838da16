"""Hits as a list for people to read."""

import os
import shutil
import textwrap
from collections.abc import Iterator
from pathlib import Path

import typer

from lsi.cli.output import note, printable
from lsi.records import Hit, Hits


def show_hits(hits: Hits, offset: int = 0) -> None:
    """Styles are dropped when the output is not a terminal, or $NO_COLOR is set."""
    for text in hits.notes:
        note(text)
    if hits.ignored:
        note(f"ignored (unknown or too common): {', '.join(hits.ignored)}")
    if hits.suggestion:
        note(f"did you mean: {hits.suggestion}")
    if not hits:
        note("no hits")
    width = max(min(shutil.get_terminal_size().columns, 100) - 4, 20)
    for position, hit in enumerate(hits, offset + 1):
        lines = [typer.style(printable("  ".join(_facts(hit))), dim=True), *_snippet(hit, width)]
        if hit.explanation:
            parts = sorted(hit.explanation.items(), key=lambda part: -abs(part[1]))
            sum_ = " + ".join(f"{printable(name)} {value:.3f}" for name, value in parts)
            lines += textwrap.wrap(f"= {sum_}", width)
        heading = typer.style(f"{position:>2}. {printable(hit.title or hit.id)}", bold=True)
        colour = False if os.environ.get("NO_COLOR") else None
        typer.echo("\n    ".join([heading, *lines]) + "\n", color=colour)


def _facts(hit: Hit) -> Iterator[str]:
    if hit.title or hit.line or hit.page:
        # A file below the working directory is shown by its shorter, relative path.
        yield hit.id.removeprefix(f"{Path.cwd()}{os.sep}") + (f":{hit.line}" if hit.line else "")
    if hit.page:
        yield f"page {hit.page}"
    yield f"score {hit.score:.3f}  cosine {hit.cosine:.3f}"
    if hit.related:
        yield "related: " + ", ".join(
            dict.fromkeys(hit.snippet[a:b].lower() for a, b in hit.highlights)
        )
    if hit.stale:
        yield f"(file {hit.stale} since it was indexed)"


def _snippet(hit: Hit, width: int) -> Iterator[str]:
    """The wrapped lines, styled after wrapping so that the styles take no room."""
    text, end = printable(hit.snippet), 0
    for line in textwrap.wrap(text, width):
        start = text.index(line, end)
        end, styled, at = start + len(line), "", start
        for left, right in hit.highlights:
            if (left := max(left, start)) < (right := min(right, end)):
                colour = "cyan" if hit.related else "yellow"
                styled += text[at:left] + typer.style(text[left:right], colour, bold=True)
                at = right
        yield styled + text[at:end]
