"""Records to the passages that become the matrix's columns."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lsi.arrays import Positions, Spans
from lsi.storage.rows import Record
from lsi.text.passages import passages


class Passages(NamedTuple):
    owners: Positions  # Each passage's record, by its place among the records.
    spans: Spans
    texts: list[str]


def columns_of(records: Sequence[Record]) -> Passages:
    owners, spans, texts = [], [], []
    for position, record in enumerate(records):
        for span in passages(record.text) if record.split else [(0, len(record.text))]:
            owners.append(position)
            spans.append(span)
            texts.append(record.passage(*span))
    return Passages(np.array(owners, np.intp), np.array(spans, np.uint32).reshape(-1, 2), texts)
