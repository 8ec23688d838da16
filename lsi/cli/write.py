"""The commands that change an index."""

import os
from dataclasses import asdict
from typing import Annotated

import typer

import lsi
from lsi.cli.options import (
    DEFAULT_INDEX,
    IndexOption,
    JsonOption,
    MethodOption,
    RankOption,
    RepairOption,
    StemmerOption,
    TimeoutOption,
    WeightingOption,
    given,
)
from lsi.cli.output import counted, note, print_json
from lsi.errors import InputError
from lsi.records import Report


def index(
    sources: Annotated[list[str], typer.Argument(metavar="SOURCE...", help="Files and folders.")],
    folder: IndexOption = DEFAULT_INDEX,
    rank: RankOption = None,
    method: MethodOption = None,
    weighting: WeightingOption = None,
    stemmer: StemmerOption = None,
    repair: RepairOption = None,
    id_field: Annotated[str | None, typer.Option(metavar="F", help="A record's id field.")] = None,
    text_field: Annotated[
        list[str] | None, typer.Option(metavar="F", help="A field to search; may be repeated.")
    ] = None,
    timeout: TimeoutOption = 60,
    as_json: JsonOption = False,
) -> None:
    """Create an index, or bring new and changed documents into it."""
    from lsi.index import opened_or_created

    choices = given(rank=rank, method=method, weighting=weighting, stemmer=stemmer, repair=repair)
    with opened_or_created(folder, timeout, choices) as opened:
        report = opened.add_files(
            sources, id_field=id_field, text_fields=text_field or (), method=method
        )
        _show(report, opened, as_json)


def remove(
    ids: Annotated[list[str], typer.Argument(metavar="ID...", help="Ids, or paths of files.")],
    folder: IndexOption = DEFAULT_INDEX,
    timeout: TimeoutOption = 60,
    as_json: JsonOption = False,
) -> None:
    """Remove documents."""
    with lsi.Index.open(folder, timeout=timeout) as opened:
        report = opened.remove([resolved_id(opened, id_) for id_ in ids])
        if not report.removed:
            raise InputError(
                f"no document has the id {ids[0]!r}: `lsi query --json` shows the ids of hits"
            )
        _show(report, opened, as_json)


def rebuild(
    folder: IndexOption = DEFAULT_INDEX,
    rank: RankOption = None,
    method: MethodOption = None,
    weighting: WeightingOption = None,
    stemmer: StemmerOption = None,
    repair: RepairOption = None,
    timeout: TimeoutOption = 60,
    as_json: JsonOption = False,
) -> None:
    """Factorise the stored text afresh, to change a setting or to restore damaged arrays."""
    choices = given(rank=rank, method=method, weighting=weighting, stemmer=stemmer, repair=repair)
    with lsi.Index.open(folder, timeout=timeout) as opened:
        _show(opened.rebuild(**choices), opened, as_json)


def resolved_id(opened: "lsi.Index", typed: str) -> str:
    """A file's id is its absolute path, but people type relative ones."""
    path = os.path.realpath(typed)
    return path if typed not in opened and path in opened else typed


def _show(report: Report, opened: "lsi.Index", as_json: bool) -> None:
    for skipped in report.skipped:
        note(f"skipped {skipped.path}: {skipped.reason}")
    for id_ in report.unknown:
        note(f"no document has the id {id_!r}")
    info = opened.info()
    if as_json:
        print_json(asdict(report) | {k: getattr(info, k) for k in ("documents", "terms", "rank")})
        return
    kinds = {name: getattr(report, name) for name in ("added", "replaced", "removed", "unchanged")}
    kinds["skipped"] = len(report.skipped)
    print("Documents:", ", ".join(f"{n:,} {name}" for name, n in kinds.items() if n) or "none")
    print("Factors:  ", _work(report))
    print(
        f"Index:     {counted(info.documents, 'document')}, {counted(info.terms, 'term')}, "
        f"rank {info.rank}, residual {report.residual:.2g} ({report.seconds:.2f} s)"
    )


def _work(report: Report) -> str:
    terms = counted(report.terms_added, "term")
    phrases = {
        "factorize": f"fresh SVD over {terms}",
        "add rows": f"{terms} added by {report.method} row update",
        "add columns": f"documents added by {report.method} column update",
        "repair": "weights and factors repaired",
        "project": "documents projected",
    }
    done = [phrases[step] for step in report.steps]
    if report.pending:
        done.append(f"{counted(report.pending, 'change')} pending for the next update")
    return "; ".join(done) or "nothing to do"
