"""Searching one commit."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
import orjson
from numpy.typing import NDArray

from lsi.records import Hit, Hits, Mode
from lsi.search.bm25 import Bm25
from lsi.search.citing import place, stale_sources
from lsi.search.cosine import cosines, query_direction
from lsi.search.lexicon import Lexicon
from lsi.search.snippets import snippet
from lsi.storage.catalog import Catalog
from lsi.storage.store import Snapshot
from lsi.text.words import valid, words

# A score this close to zero is rounding error: the document has nothing to do with the query.
_NOTHING = 5e-6


@dataclass(frozen=True)
class Ranking:
    keys: list[int]
    columns: list[int]
    scores: list[float]
    cosines: list[float]
    terms: set[int]
    ignored: list[str]


class Searcher:
    """Use it only inside the ``Store.reading`` block that gave its snapshot."""

    def __init__(self, snapshot: Snapshot, catalog: Catalog) -> None:
        self.snapshot, self.catalog = snapshot, catalog
        self.state, self.settings = snapshot.state, snapshot.manifest.settings
        self.lexicon, self.bm25 = Lexicon(catalog, self.settings), Bm25(self.state)

    def search(self, text: str, limit: int, mode: Mode) -> Hits:
        ranking = self._rank(text, limit, mode)
        records = self.catalog.records(ranking.keys)
        stale, hits = stale_sources(self.catalog, records), Hits(ignored=ranking.ignored)
        for record, column, score, cosine in zip(
            records, ranking.columns, ranking.scores, ranking.cosines, strict=True
        ):
            start, end = self.state.span(column)
            shown, at = snippet(record.text[start:end], ranking.terms, self.lexicon)
            page, line = place(record, start + at)
            facts = orjson.loads(record.metadata), page, line, stale.get(record.source)
            hits.append(Hit(record.id, score, cosine, record.title, shown, *facts))
        return hits

    def rank(self, text: str, limit: int, mode: Mode) -> list[tuple[str, float]]:
        ranking = self._rank(text, limit, mode)
        ids = self.catalog.ids(ranking.keys)
        return [(ids[key], score) for key, score in zip(ranking.keys, ranking.scores, strict=True)]

    def _rank(self, text: str, limit: int, mode: Mode) -> Ranking:
        typed = list(words(text))
        terms = self.lexicon.terms(typed)
        postings = {term: self.bm25.postings(term) for term in terms.values()}
        counts = Counter(terms[word] for word in typed if len(postings[terms[word]][0]))
        ignored = [word for word, term in terms.items() if term not in counts]
        if counts:  # Stop words are worth a mention only when nothing else was left.
            ignored = [word for word in ignored if word not in self.lexicon.stop_words]

        # A term whose documents all lie outside the space has a direction that is only noise.
        inside = self.state.inverse_lengths
        latent = {term: n for term, n in counts.items() if inside[postings[term][0]].any()}
        scores = cosine = cosines(
            self.state, query_direction(self.state, latent, self.settings.weighting)
        )
        if mode != "lsi":
            scores = self.bm25.scores([(postings[term], n) for term, n in counts.items()])
        if mode == "hybrid":
            scores = (np.maximum(cosine, 0) + scores / (scores.max(initial=0) or 1)) / 2
        if (
            typed
            and not counts
            and (literal := valid(text).strip('" ')).endswith("?")
            and mode != "lsi"
        ):
            # "what?" is made of stop words, but its mark shows that it is meant literally.
            holders = self.catalog.keys_containing(literal, self.snapshot.manifest.last_key)
            scores = np.isin(self.state.keys, holders).astype(np.float32)
        best = _best(scores, self.state.keys, limit)
        keys = self.state.keys[best].tolist()
        return Ranking(
            keys, best.tolist(), scores[best].tolist(), cosine[best].tolist(), set(counts), ignored
        )


def _best(scores: NDArray[Any], keys: NDArray[Any], limit: int) -> NDArray[Any]:
    """The best column of each of the ``limit`` best documents.

    Ties go to the older column, so a top n is a prefix of any longer one.
    """
    columns = np.flatnonzero(np.abs(scores) > _NOTHING)
    columns = columns[np.argsort(-scores[columns], kind="stable")]
    return columns[np.sort(np.unique(keys[columns], return_index=True)[1])[:limit]]
