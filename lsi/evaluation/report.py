"""An evaluation as a table for people, and as JSON for programs."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from lsi.evaluation.results import Evaluation, System
from lsi.evaluation.runs import DEPTH


def as_lines(evaluation: Evaluation) -> Iterator[str]:
    topics = evaluation.topics
    yield f"{evaluation.name}: {evaluation.documents:,} documents, rank {evaluation.rank}"
    yield (
        f"{len(topics.judgments):,} judged queries, {topics.unjudged:,} unjudged left out; "
        f"runs cut at {DEPTH:,} hits"
    )
    yield from _caveats(evaluation)
    yield ""
    yield from _aligned([_cells(system) for system in evaluation.systems])


def as_json(evaluation: Evaluation) -> dict[str, Any]:
    topics = evaluation.topics
    return {
        "name": evaluation.name,
        "documents": evaluation.documents,
        "rank": evaluation.rank,
        "depth": DEPTH,
        "judged_queries": len(topics.judgments),
        "unjudged_queries": topics.unjudged,
        "missing_queries": topics.missing,
        "queries_by_position": topics.by_position,
        "absent_documents": evaluation.absent,
        "systems": [
            {
                "name": system.name,
                "measures": system.scores.means,
                "precision_at_recall": system.scores.curve,
                "queries_without_hits": system.scores.unanswered,
                "p_value_against_bm25": system.p_value,
                "growth": asdict(system.growth) if system.growth else None,
            }
            for system in evaluation.systems
        ],
    }


def _caveats(evaluation: Evaluation) -> Iterator[str]:
    if evaluation.topics.by_position:
        yield "The judgments number the queries by position, not by id."
    if missing := evaluation.topics.missing:
        yield f"Judged queries that are not in the file of queries, and score 0: {missing:,}"
    if evaluation.absent:
        yield f"Relevant documents that are not in the index: {evaluation.absent:,}"


def _cells(system: System) -> dict[str, str]:
    cells = {"system": system.name}
    cells |= {name: f"{mean:.3f}" for name, mean in system.scores.means.items()}
    cells["no hits"] = str(system.scores.unanswered)
    if growth := system.growth:
        cells |= {
            "of fresh": f"{growth.share:.1%}",
            "s error": f"{growth.error:.2%}",
            "repairs": f"{growth.repairs}/{growth.batches}" if growth.batches else "-",
            "time": f"{growth.seconds:.1f} s",
        }
    else:
        cells["p vs bm25"] = _format_p_value(system.p_value)
    return cells


def _format_p_value(p_value: float | None) -> str:
    if p_value is None:
        return "-"
    return "<0.001" if p_value < 0.001 else f"{p_value:.3f}"


def _aligned(rows: list[dict[str, str]]) -> Iterator[str]:
    """Never wrapped or cut to a terminal's width, so that every figure survives a pipe."""
    headings = list(rows[0])
    table = [headings, *(list(row.values()) for row in rows)]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for name, *figures in table:
        yield "  ".join([name.ljust(widths[0]), *map(str.rjust, figures, widths[1:])])
