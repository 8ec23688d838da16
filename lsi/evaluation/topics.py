"""Queries joined to their judgments."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from lsi.errors import InputError
from lsi.evaluation.judgments import Judgments, read_judgments
from lsi.evaluation.queries import read_queries


@dataclass(frozen=True, slots=True)
class Topics:
    """The judged queries, and how many others were left out.

    ``by_position`` says that the judgments count the queries from 1 and ignore their ids.
    """

    queries: Mapping[str, str]
    judgments: Judgments
    unjudged: int = 0
    by_position: bool = False

    @property
    def missing(self) -> int:
        """Judged queries whose text is not given. They score 0, as under ``trec_eval -c``."""
        return len(self.judgments) - len(self.queries)


def read_topics(queries_file: Path, judgments_file: Path) -> Topics:
    queries = read_queries(queries_file)
    judgments = read_judgments(judgments_file)
    by_position = _counts_positions(judgments, queries)
    ids = _positions(queries) if by_position else _as_judged(queries, judgments)
    pairs = zip(ids, queries.values(), strict=True)
    judged = {id_: text for id_, text in pairs if id_ in judgments}
    if not judged:
        raise InputError(
            f"no query of {queries_file} (such as {next(iter(queries))!r}) is judged in "
            f"{judgments_file} (such as {next(iter(judgments))!r}): use the same ids in both"
        )
    return Topics(judged, judgments, len(queries) - len(judged), by_position)


def _positions(queries: Mapping[str, str]) -> list[str]:
    return [str(position) for position in range(1, len(queries) + 1)]


def _counts_positions(judgments: Judgments, queries: Mapping[str, str]) -> bool:
    """Cranfield's way: the n queries have ids 1, 2, 4, 8 and so on, but 1 to n are judged."""
    if not all(map(str.isdecimal, queries)):
        return False
    numbers = {id_.lstrip("0") for id_ in queries}
    judged = set(judgments)
    return judged != numbers and judged == set(_positions(queries))


def _as_judged(queries: Mapping[str, str], judgments: Judgments) -> list[str]:
    """The queries' ids as the judgments spell them: TREC's topic 051 is judged as 51."""
    spellings = {id_.lstrip("0"): id_ for id_ in judgments if id_ not in queries}
    return [id_ if id_ in judgments else spellings.get(id_.lstrip("0"), id_) for id_ in queries]
