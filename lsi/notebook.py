"""Hits as a table for Jupyter. Whatever a document holds stays text."""

from collections.abc import Iterator
from html import escape
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from lsi.records import Hit, Hits

# The class keeps MathJax from reading what stands between two dollar signs as a formula.
_AS_TEXT = 'class="tex2jax_ignore mathjax_ignore"'
_HEADINGS = ("", "Document", "Score", "Snippet")


def as_table(hits: "Hits") -> str:
    notes = [*hits.notes, *([f"did you mean: {hits.suggestion}"] if hits.suggestion else [])]
    headings = "".join(f"<th>{heading}</th>" for heading in _HEADINGS)
    rows = "".join(_row(position, hit) for position, hit in enumerate(hits, 1))
    table = f"<table><thead><tr>{headings}</tr></thead><tbody>{rows}</tbody></table>"
    remarks = "".join(f"<p>{escape(note)}</p>" for note in notes)
    return f"<div {_AS_TEXT}>{table if hits else '<p>no hits</p>'}{remarks}</div>"


def _row(position: int, hit: "Hit") -> str:
    names = (
        f"<b>{escape(hit.title)}</b>" if hit.title else "",
        escape(hit.id),
        escape(hit.section),
    )
    cells = position, "<br>".join(filter(None, names)), f"{hit.score:.3f}", "".join(_marked(hit))
    return "<tr>" + "".join(f'<td style="text-align: left">{cell}</td>' for cell in cells) + "</tr>"


def _marked(hit: "Hit") -> Iterator[str]:
    at = 0
    for start, end in hit.highlights:
        yield f"{escape(hit.snippet[at:start])}<mark>{escape(hit.snippet[start:end])}</mark>"
        at = end
    yield escape(hit.snippet[at:])
