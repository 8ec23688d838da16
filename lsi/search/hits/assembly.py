"""Ranked columns to the hits that people read."""

from collections.abc import Mapping, Sequence

import numpy as np
import orjson

from lsi.arrays import (
    Vector,
)
from lsi.records import Hit
from lsi.search.hits.locations import place, stale_sources
from lsi.search.hits.snippets import Highlighter, snippet
from lsi.search.reader.view import View
from lsi.search.scoring.modes import Ranking

_RELATED_WORDS = 4


def make_hits(
    view: View, ranking: Ranking, forms: Mapping[int, Sequence[str]], explain: bool = False
) -> list[Hit]:
    columns, highlighter, hits = ranking.columns, Highlighter(forms), []
    records = view.catalog.records(view.state.keys[columns].tolist())
    stale = stale_sources(view.catalog, records)
    explanations = ranking.explain() if explain else [None] * len(columns)
    figures = columns.tolist(), ranking.scores.tolist(), ranking.cosines.tolist(), explanations
    for record, column, score, cosine, explanation in zip(records, *figures, strict=True):
        start, end = view.state.span(column)
        text = record.text[start:end]
        matches = highlighter.matches(text)
        related = not matches and not highlighter.matches(record.title)
        if related:
            matches = _related(view, text, ranking.direction).matches(text)
        shown = snippet(text, matches)
        hits.append(
            Hit(
                record.id,
                score,
                cosine,
                record.title,
                shown.text,
                orjson.loads(record.metadata),
                *place(record, start + shown.offset),
                stale=stale.get(record.source),
                highlights=shown.highlights,
                related=related and bool(matches),
                explanation=explanation,
            )
        )
    return hits


def _related(view: View, text: str, direction: Vector) -> Highlighter:
    """For the words of ``text`` that add most to its cosine with ``direction``."""
    counts = view.lexicon.count(text)
    parts = view.term_vectors(counts) @ direction
    chosen = np.argsort(-parts, kind="stable")[:_RELATED_WORDS]
    chosen = chosen[parts[chosen] > 0.1 * parts.max(initial=0)]
    return Highlighter(view.lexicon.forms(np.array(list(counts), np.intp)[chosen].tolist()))
