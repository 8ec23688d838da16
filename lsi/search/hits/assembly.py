"""Ranked columns to the hits that people read."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import orjson

from lsi.arrays import Scores, Vector
from lsi.records import Hit
from lsi.search.hits.highlights import Highlighter
from lsi.search.hits.locations import place, section, stale_files
from lsi.search.hits.snippets import snippet, with_tags
from lsi.search.reader.view import View
from lsi.search.scoring.ranking import Ranking
from lsi.search.scoring.top import NOTHING
from lsi.storage.rows import Record
from lsi.storage.word_order import NO_TERM

_RELATED_WORDS = 4
_LEAST_PART = 0.1  # Of the largest, for a related word to be shown.


class Found(NamedTuple):
    """A page of a ranking."""

    ranking: Ranking
    cosines: Scores
    duplicates: Sequence[tuple[str, ...]]


def make_hits(
    view: View, found: Found, forms: Mapping[int, Sequence[str]], explain: bool = False
) -> list[Hit]:
    """``forms`` has the words to highlight."""
    ranking = found.ranking
    highlighter = Highlighter(forms, view.lexicon.words_in)
    with view.catalog.together():
        records = view.catalog.records(view.state.keys[ranking.columns].tolist())
        files = view.catalog.files_of(records)
    stale = stale_files(files)
    explanations = ranking.explanations() if explain else None
    columns = ranking.columns.tolist()
    scores = ranking.scores.tolist()
    cosines = found.cosines.tolist()
    hits = []
    for at, record in enumerate(records):
        start, end = view.state.span(columns[at])
        text = record.text[start:end]
        matches = highlighter.matches(text)
        is_related = not matches and cosines[at] > NOTHING and not _in_labels(highlighter, record)
        if is_related:
            matches = _related(view, columns[at], ranking.direction).matches(text)
        shown = snippet(text, matches)
        page, line = place(record, start + shown.offset)
        if record.structure and not record.split and not is_related:
            shown = with_tags(shown, matches, record.parsed_structure().tags, highlighter)
        hit = Hit(
            id=record.id,
            score=scores[at],
            cosine=cosines[at],
            title=record.title,
            snippet=shown.text,
            metadata=orjson.loads(record.metadata),
            page=page,
            line=line,
            stale=stale.get(record.source),
            highlights=shown.highlights,
            related=is_related and bool(matches),
            explanation=explanations[at] if explanations else None,
            duplicates=found.duplicates[at],
            passage=text,
            span=(start, end),
            section=section(record, (start, end)),
        )
        hits.append(hit)
    return hits


def _in_labels(highlighter: Highlighter, record: Record) -> bool:
    names, tags, headings = record.parsed_structure()
    labels = [record.title, *names, *tags, *(heading.text for heading in headings)]
    return bool(highlighter.matches("\n".join(labels)))


def _related(view: View, column: int, direction: Vector) -> Highlighter:
    """For the words of a passage that add most to its cosine with ``direction``."""
    words = view.texts.words(np.array([column]))
    in_body = words.terms[: words.starts[1]]
    terms, counts = np.unique(in_body[in_body != NO_TERM], return_counts=True)
    parts = view.term_vectors(terms, counts) @ direction
    chosen = np.argsort(-parts, kind="stable")[:_RELATED_WORDS]
    chosen = chosen[parts[chosen] > _LEAST_PART * parts.max(initial=0)]
    forms = view.lexicon.forms_covering(int(view.state.keys[column]), terms[chosen].tolist())
    return Highlighter(forms, view.lexicon.words_in)
