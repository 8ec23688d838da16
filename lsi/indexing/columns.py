"""Records to the texts that are counted, and their counts to a segment."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from lsi.arrays import Bytes, CsrArray, Keys, Positions, Spans, Spellings, TermIds
from lsi.storage.labels import LabelKind, Labels
from lsi.storage.rows import Record
from lsi.storage.segments import make_segment
from lsi.storage.state import Segment
from lsi.storage.word_order import WordOrder
from lsi.text.counting import WordCounts
from lsi.text.passages import Span, passages, sections


class Layout(NamedTuple):
    """What each of a batch's texts is. The passages come first, and then their labels."""

    keys: Keys  # Each passage's document,
    spans: Spans  # and its place in that.
    label_columns: Positions  # Each label's passage,
    label_kinds: Bytes  # and its kind.


class _Label(NamedTuple):
    column: int
    kind: LabelKind
    text: str


def texts_of(records: Sequence[Record]) -> tuple[list[str], Layout]:
    texts: list[str] = []
    keys: list[int] = []
    spans: list[Span] = []
    labels: list[_Label] = []
    for record in records:
        own = passages(record.text, record.headings()) if record.split else [(0, len(record.text))]
        if record.title or record.structure:
            labels += _labels(record, own, len(texts))
        for start, end in own:
            texts.append(record.text[start:end])
            keys.append(record.key)
        spans += own
    layout = Layout(
        keys=np.array(keys, np.int64),
        spans=np.array(spans, np.uint32).reshape(-1, 2),
        label_columns=np.array([label.column for label in labels], np.int32),
        label_kinds=np.array([label.kind for label in labels], np.uint8),
    )
    return texts + [label.text for label in labels], layout


def segment_of(layout: Layout, words: WordCounts, terms: TermIds, spellings: Spellings) -> Segment:
    """``terms`` and ``spellings`` are those of each numbered word."""
    counts = words.counts
    labels = Labels()
    if len(layout.label_columns):
        counts, in_labels = counts[: len(layout.keys)], counts[len(layout.keys) :]
        labels = _label_postings(layout, in_labels, terms)
        counts = counts + _owners(layout) @ in_labels  # A label's words are its passage's too.
    order = WordOrder.of(words.order.values, words.order.starts, spellings, terms)
    by_term, distinct = _by_term(counts, terms)
    return make_segment(by_term, distinct, layout.keys, layout.spans, labels, order)


def _labels(record: Record, spans: list[Span], first: int) -> Iterator[_Label]:
    structure = record.parsed_structure()
    if record.title:
        yield _Label(first, LabelKind.TITLE, record.title)
    yield from (_Label(first, LabelKind.NAME, name) for name in structure.names)
    yield from (_Label(first, LabelKind.TAG, tag) for tag in structure.tags)
    for column, above in enumerate(sections(spans, structure.headings), first):
        own = above if record.split else structure.headings
        yield from (_Label(column, LabelKind.HEADING, heading.text) for heading in own)


def _owners(layout: Layout) -> CsrArray:
    """Passages x labels, with a one where the passage has the label."""
    labels = np.arange(len(layout.label_columns), dtype=np.int32)
    entries = np.ones_like(labels), (layout.label_columns, labels)
    return sparse.csr_array(entries, shape=(len(layout.keys), len(labels)))


def _label_postings(layout: Layout, counts: CsrArray, terms: TermIds) -> Labels:
    by_term, distinct = _by_term(counts, terms)
    entry_terms = distinct.repeat(np.diff(by_term.indptr))
    owners = by_term.indices.astype(np.int32)
    return Labels(layout.label_columns, layout.label_kinds, entry_terms, owners)


def _by_term(counts: CsrArray, terms: TermIds) -> tuple[CsrArray, TermIds]:
    """A texts x words matrix, and each word's term, as a terms x texts one and each row's term."""
    distinct, rows = np.unique(terms, return_inverse=True)
    entries = counts.data, rows.astype(np.int32)[counts.indices], counts.indptr
    turned = sparse.csr_array(entries, shape=(counts.shape[0], len(distinct))).T.tocsr()
    turned.sum_duplicates()
    return turned, distinct
