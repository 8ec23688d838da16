"""Runs: the ranked documents of each query, and their TREC form."""

import re
from collections.abc import Iterator, Mapping, Sequence
from urllib.parse import quote

Ranking = Sequence[tuple[str, float]]
Run = Mapping[str, Ranking]

# TREC's customary cut: documents ranked below it count as not retrieved.
DEPTH = 1000

_WHITE_SPACE = re.compile(r"\s")


def trec_lines(runs: Run, tag: str) -> Iterator[str]:
    """``query Q0 document rank score tag`` for each (id, score) pair, with no line ending.

    Scores keep every digit, because evaluators sort by score and rounding would make ties.
    """
    for query, ranking in runs.items():
        for rank, (document, score) in enumerate(ranking, start=1):
            yield f"{trec_id(query)} Q0 {trec_id(document)} {rank} {float(score)!r} {trec_id(tag)}"


def trec_id(id_: str) -> str:
    """Percent-encode white space, which separates columns. Any other id stays as it is judged."""
    return _WHITE_SPACE.sub(lambda space: quote(space[0]), id_)
