"""What a searcher should be told about a query: why it found less, or other, than they expect."""

import re
from collections.abc import Iterator

import numpy as np

from lsi.records import Mode
from lsi.search.query.query import Query
from lsi.search.reader.postings import idf
from lsi.search.reader.view import View

_CORRECTED_WORDS = 8
# Not -v or --force, which are what some people look for.
_MINUS_WORD = re.compile(r"\S\s+-([^\W\d_]{3,})\b")


def ignored(query: Query, found_any: bool, mode: Mode) -> list[str]:
    """Stop words are worth a mention only when nothing else was left, and they did not serve."""
    if query.counts or query.allowed is not None or (found_any and mode != "lsi"):
        return query.unknown
    return list(dict.fromkeys(word.lower() for word in query.stop_words)) + query.unknown


def suggestion(view: View, text: str, query: Query) -> str | None:
    """``text`` with its unknown words replaced by indexed ones that look like them."""
    fixes = {word: view.lexicon.correction(word) for word in query.unknown[:_CORRECTED_WORDS]}
    words = [word for compound in view.lexicon.analyzer.compounds(text) for word in compound.parts]
    fixed = text
    for word in reversed(words):
        if fix := fixes.get(word.text):
            fixed = fixed[: word.start] + fix + fixed[word.end :]
    return fixed if fixed != text else None


def on_syntax(text: str) -> Iterator[str]:
    if minus := _MINUS_WORD.search(text):
        yield f"-{minus[1]} is looked for like any word: to leave it out, write NOT {minus[1]}"


def on_words(view: View, query: Query, mode: Mode, found_any: bool) -> Iterator[str]:
    if mode == "lsi":
        pairs = zip(query.counts, query.vectors, strict=True)
        if outside := [query.forms[term][0] for term, vector in pairs if not vector.any()]:
            words = ", ".join(outside)
            yield f"too rare or too new for the latent space, but not for the other modes: {words}"
    if found_any and query.unknown and _is_mostly_unknown(view, query):
        known = ", ".join(dict.fromkeys(query.forms[term][0] for term in query.counts))
        yield f"most of the query is in no document, so these hits are only for: {known}"
    if not found_any and query.allowed is not None:
        if not query.allowed.any():
            yield "nothing meets the query's syntax: try --plain, or --where for a range"
        elif not query.counts and not query.keeps_zeros:
            yield "NOT only leaves documents out: add something to look for"


def _is_mostly_unknown(view: View, query: Query) -> bool:
    """An unknown word weighs as much as the rarest could."""
    [rarest] = idf(np.zeros(1, int), view.state.columns)
    known = view.postings.idf(list(query.counts)).sum()
    return bool(query.counts) and bool(len(query.unknown) * rarest > known)
