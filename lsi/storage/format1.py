"""All that only format 1 needs: reading it as it lies, and carrying it over to the present one.

Format 1 has no structure, no folded forms and no word order, and its text is not compressed.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from lsi.arrays import Columns, Mask
from lsi.storage.rows import Record, Structure, digest_of
from lsi.storage.state import Segment
from lsi.storage.word_order import NO_TERM, WordOrder
from lsi.text.folding import spellings_of
from lsi.text.words import Analyzer, byte_chunks

if TYPE_CHECKING:
    from lsi.storage.snapshot import SnapshotCatalog

_PAGE_SIZE = 500  # Documents whose text is analysed at once.

# Put before a SELECT, this makes the old tables look like today's, and writes nothing.
AS_PRESENT_TABLES = """WITH
    records AS (
        SELECT key, id, digest, source, split, unit, title, metadata, '' AS structure, text
        FROM main.documents),
    files AS (SELECT *, 0 AS reader, 0 AS digest FROM main.files),
    sources AS (SELECT 1 AS path, 1, 1, 1 WHERE 0),
    terms AS (SELECT *, NULL AS folded FROM main.terms),
    words AS (SELECT *, NULL AS folded FROM main.words),
    pending_words AS (SELECT 0 AS occurrences)
"""

# The migration is one transaction: these, today's schema, the documents, and then the others.
SET_ASIDE = (
    *(
        f"DROP INDEX {name}"
        for name in ("documents_by_source", "documents_by_id", "metadata_alone")
    ),
    *(f"DROP TABLE {name}" for name in ("manifest", "terms", "words")),
    "ALTER TABLE documents RENAME TO old_documents",
    "ALTER TABLE files RENAME TO old_files",
)
OLD_DOCUMENTS = """
    SELECT key, id, digest, source, split, unit, title, metadata, '', text
    FROM old_documents WHERE key > ? ORDER BY key LIMIT 256"""
CARRY_OVER = (
    "INSERT INTO files SELECT *, 0, 0 FROM old_files",  # So the next run reads each file again.
    "DROP TABLE old_files",
    "DROP TABLE old_documents",
)


def manifest_values(stored: dict[str, Any]) -> dict[str, Any]:
    """It said only which residual was zero. If either was, the other was at most the worst."""
    exact = stored.pop("exact")
    other = stored["residual"] or None if any(exact) else None
    return {**stored, "bounds": [0 if side else other for side in exact], "format_version": 1}


def upgraded(record: Record) -> Record:
    """With as much structure as can be told without its file."""
    from lsi.text.headings import guess_headings  # Slow to load, and of no use to a query.

    name = Path(record.source).stem if record.id == record.source else record.title
    names = () if name == record.title else (name,)
    headings = guess_headings(record.text) if record.split else ()
    structure = Structure(names, (), headings).encoded()
    if not structure or not record.is_intact():  # Damage must not gain a valid digest.
        return record
    content = record.split, record.unit, record.title, record.metadata, structure, record.text
    return record._replace(structure=structure, digest=digest_of(*content))


class Page(NamedTuple):
    """The word order that today's format would hold for some passages, and then their titles."""

    order: WordOrder
    columns: Columns
    is_title: Mask


def pages(
    segment: Segment, columns: Columns, catalog: "SnapshotCatalog", analyzer: Analyzer
) -> Iterator[Page]:
    """For these ascending columns of a segment, from their text. No document spans two pages."""
    keys = np.unique(segment.keys[columns])
    for start in range(0, len(keys), _PAGE_SIZE):
        records = {
            each.key: each for each in catalog.records(keys[start : start + _PAGE_SIZE].tolist())
        }
        own = columns[np.isin(segment.keys[columns], list(records))]
        owners = [records[key] for key in segment.keys[own].tolist()]
        spans = segment.spans[own].tolist()
        texts = [record.text[start:end] for record, (start, end) in zip(owners, spans, strict=True)]
        titled = [at for at, (start, _) in enumerate(spans) if not start and owners[at].title]
        titles = [owners[at].title for at in titled]
        order = _word_order(texts + titles, analyzer, catalog.terms_of_words)
        is_title = np.arange(len(texts) + len(titles)) >= len(texts)
        yield Page(order, np.concatenate([own, own[titled]]), is_title)


def _word_order(
    texts: Sequence[str], analyzer: Analyzer, terms_of: Callable[[list[str]], Mapping[str, int]]
) -> WordOrder:
    """In lower case, since format 1 knew neither acronyms nor the parts of camelCase."""
    numbers: dict[str, int] = {}
    by_chunk: dict[bytes, list[int]] = {}
    words: list[int] = []
    starts = [0]
    for text in texts:
        for chunk in byte_chunks(text.lower()):
            if chunk not in by_chunk:
                parts, _ = analyzer.chunk_words(chunk.decode())
                by_chunk[chunk] = [numbers.setdefault(part, len(numbers)) for part in parts]
            words += by_chunk[chunk]
        starts.append(len(words))
    known = terms_of(list(numbers))
    terms = np.array([known.get(word, NO_TERM) for word in numbers], np.int32)
    return WordOrder.of(np.array(words, np.int32), np.array(starts), spellings_of(numbers), terms)
