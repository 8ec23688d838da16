"""Ranked columns to the hits that people read."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np
import orjson

from lsi.arrays import Scores
from lsi.records import Hit
from lsi.search.hits.highlights import Highlighter, Match
from lsi.search.hits.locations import Staleness, place, section, stale_files
from lsi.search.hits.related import related_forms
from lsi.search.hits.snippets import snippet, with_tags
from lsi.search.reader.view import View
from lsi.search.scoring.ranking import Ranking
from lsi.search.scoring.top import NOTHING
from lsi.storage.rows import Record


class Found(NamedTuple):
    """A page of a ranking, and the words to highlight in it."""

    ranking: Ranking
    cosines: Scores
    duplicates: Sequence[tuple[str, ...]]
    forms: Mapping[int, Sequence[str]]


@dataclass(slots=True)
class _Passage:
    """One that was found, with what is marked in it."""

    column: int
    record: Record
    span: tuple[int, int]
    text: str
    highlighter: Highlighter
    matches: list[Match]
    is_related: bool  # Whether the query's own words are not in it, so that others are marked.


def make_hits(view: View, pages: Sequence[Found], explain: bool = False) -> list[list[Hit]]:
    """The hits of each page. The pages share their reads, and their search for related words."""
    keys = view.state.keys[np.concatenate([page.ranking.columns for page in pages])].tolist()
    with view.catalog.together():
        records = view.catalog.records(keys)
        files = view.catalog.files_of(records)
    stale = stale_files(files)
    remaining = iter(records)
    passages = [_passages(view, page, islice(remaining, len(page.cosines))) for page in pages]
    _mark_related(view, pages, passages)
    return [_hits(page, own, stale, explain) for page, own in zip(pages, passages, strict=True)]


def _passages(view: View, page: Found, records: Iterator[Record]) -> list[_Passage]:
    highlighter = Highlighter(page.forms, view.lexicon.words_in)
    columns, cosines = page.ranking.columns.tolist(), page.cosines.tolist()
    passages = []
    for column, cosine, record in zip(columns, cosines, records, strict=True):
        start, end = span = view.state.span(column)
        text = record.text[start:end]
        matches = highlighter.matches(text)
        is_related = not matches and cosine > NOTHING and not _in_labels(highlighter, record)
        passages.append(_Passage(column, record, span, text, highlighter, matches, is_related))
    return passages


def _in_labels(highlighter: Highlighter, record: Record) -> bool:
    names, tags, headings = record.parsed_structure()
    labels = [record.title, *names, *tags, *(heading.text for heading in headings)]
    return bool(highlighter.matches("\n".join(labels)))


def _mark_related(view: View, pages: Sequence[Found], passages: list[list[_Passage]]) -> None:
    unmarked = [
        (passage, page.ranking.direction)
        for page, own in zip(pages, passages, strict=True)
        for passage in own
        if passage.is_related
    ]
    if not unmarked:
        return
    columns = np.array([passage.column for passage, _ in unmarked])
    directions = np.array([direction for _, direction in unmarked])
    for (passage, _), forms in zip(unmarked, related_forms(view, columns, directions), strict=True):
        passage.matches = Highlighter(forms, view.lexicon.words_in).matches(passage.text)


def _hits(
    page: Found, passages: list[_Passage], stale: Mapping[str, Staleness], explain: bool
) -> list[Hit]:
    explanations = page.ranking.explanations() if explain else None
    scores, cosines = page.ranking.scores.tolist(), page.cosines.tolist()
    hits = []
    for at, passage in enumerate(passages):
        record, matches = passage.record, passage.matches
        shown = snippet(passage.text, matches)
        page_number, line = place(record, passage.span[0] + shown.offset)
        if record.structure and not record.split and not passage.is_related:
            shown = with_tags(shown, matches, record.parsed_structure().tags, passage.highlighter)
        hit = Hit(
            id=record.id,
            score=scores[at],
            cosine=cosines[at],
            title=record.title,
            snippet=shown.text,
            metadata=orjson.loads(record.metadata),
            page=page_number,
            line=line,
            stale=stale.get(record.source),
            highlights=shown.highlights,
            related=passage.is_related and bool(matches),
            explanation=explanations[at] if explanations else None,
            duplicates=page.duplicates[at],
            passage=passage.text,
            span=passage.span,
            section=section(record, passage.span),
        )
        hits.append(hit)
    return hits
