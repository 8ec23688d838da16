"""The stretch of a text that best shows why it was found."""

from collections.abc import Collection

from lsi.search.lexicon import Lexicon
from lsi.text.words import CHUNK, chunk_words

_WIDTH, _LEAD = 220, 50


def snippet(text: str, terms: Collection[int], lexicon: Lexicon) -> tuple[str, int]:
    """About two lines of ``text``, placed to hold the most ``terms``, and the first's offset."""
    chunks = [(match.start(), chunk_words(match[0])) for match in CHUNK.finditer(text)]
    known = lexicon.terms(word for _, words in chunks for word in words)
    matches = [(at, known[w]) for at, words in chunks for w in words if known[w] in terms]

    def variety(start: int) -> int:
        return len({term for at, term in matches if start <= at < start + _WIDTH - _LEAD})

    first = max((at for at, _ in matches[:200]), key=variety, default=0)
    start = max(0, first - _LEAD)
    shown = text[start : start + _WIDTH].split()
    if start:
        shown[:1] = ["…"]
    if start + _WIDTH < len(text):
        shown[-1:] = ["…"]
    return " ".join(shown), first
