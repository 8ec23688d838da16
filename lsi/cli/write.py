"""The commands that change an index."""

from contextlib import AbstractContextManager, nullcontext
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

import lsi
from lsi.cli.discovery import nearest_index, not_from_below
from lsi.cli.expansion import expanded_sources
from lsi.cli.options import (
    DEFAULT_INDEX,
    IndexOption,
    JobsOption,
    JsonOption,
    LanguageOption,
    MethodOption,
    RankOption,
    RepairOption,
    StemmerOption,
    TimeoutOption,
    WeightingOption,
    WhereOption,
    chosen_settings,
    resolved_ids,
)
from lsi.cli.output import counted, note, print_json
from lsi.cli.progress import progress_bar
from lsi.cli.watch import watch
from lsi.errors import unknown_id
from lsi.records import Info, Report

if TYPE_CHECKING:
    from distributed import Client

_SKIPS_SHOWN = 50

ClusterOption = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler to work on, or local.")
]


def index(
    sources: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[SOURCE]...",
            help="Files, folders, or - for stdin; else those of earlier runs.",
        ),
    ] = None,
    folder: IndexOption = DEFAULT_INDEX,
    rank: RankOption = None,
    method: MethodOption = None,
    weighting: WeightingOption = None,
    stemmer: StemmerOption = None,
    language: LanguageOption = None,
    repair: RepairOption = None,
    cluster: ClusterOption = None,
    id_field: Annotated[str | None, typer.Option(metavar="F", help="A record's id.")] = None,
    title_field: Annotated[str | None, typer.Option(metavar="F", help="A record's title.")] = None,
    text_field: Annotated[
        list[str] | None, typer.Option(metavar="F", help="A field to search; may be repeated.")
    ] = None,
    encoding: Annotated[
        str | None, typer.Option(metavar="NAME", help="For text that is not Unicode.")
    ] = None,
    header: Annotated[bool | None, typer.Option(help="Whether a table has a header row.")] = None,
    path_ids: Annotated[
        bool | None, typer.Option(help="Prefix ids with their file's path.")
    ] = None,
    split: Annotated[bool | None, typer.Option(help="Cut long records into passages.")] = None,
    include: Annotated[
        list[str] | None, typer.Option(metavar="GLOB", help="Read only these; may be repeated.")
    ] = None,
    exclude: Annotated[
        list[str] | None, typer.Option(metavar="GLOB", help="Leave these out; may be repeated.")
    ] = None,
    prune: Annotated[
        bool, typer.Option("--prune", help="Remove what has left the sources.")
    ] = False,
    strict: Annotated[bool, typer.Option("--strict", help="Fail instead of skipping.")] = False,
    keep_watching: Annotated[bool, typer.Option("--watch", help="Keep the index current.")] = False,
    jobs: JobsOption = None,
    timeout: TimeoutOption = 60,
    as_json: JsonOption = False,
) -> None:
    """Create an index, or bring new and changed documents into it."""
    from lsi.index import opened_or_created

    if keep_watching and "-" in (sources or ()):
        raise typer.BadParameter("--watch needs files or folders, not standard input")
    if sources:
        sources = expanded_sources(sources)
        if (above := nearest_index(folder)) != folder:
            note(f"making a new index here: to add to the one above instead, give -i {above}")
    else:
        sources, folder = None, nearest_index(folder)
        if not folder.exists():
            raise typer.BadParameter(f"there is no index at {folder} yet: name a SOURCE")
    choices = chosen_settings(
        rank=rank,
        method=method,
        weighting=weighting,
        stemmer=stemmer,
        language=language,
        repair=repair,
    )

    def run(delay: float = 0) -> Report:
        with progress_bar(delay) as progress:
            return opened.add_files(
                sources,
                id_field=id_field,
                text_fields=text_field or (),
                title_field=title_field,
                encoding=encoding,
                header=header,
                path_ids=path_ids,
                split=split,
                include=include or (),
                exclude=exclude or (),
                prune=prune,
                strict=strict,
                method=method,
                progress=progress,
                cluster=client,
            )

    with _connected(cluster) as client, opened_or_created(folder, timeout, choices) as opened:
        first = run()
        _show(first, opened, as_json)
        if keep_watching:
            watch(first, lambda: run(delay=0.5), lambda report: _show(report, opened, as_json))


def remove(
    ids: Annotated[
        list[str] | None,
        typer.Argument(metavar="[ID]...", help="Ids, or the files and folders they came from."),
    ] = None,
    folder: IndexOption = DEFAULT_INDEX,
    where: WhereOption = None,
    jobs: JobsOption = None,
    timeout: TimeoutOption = 60,
    as_json: JsonOption = False,
) -> None:
    """Remove documents."""
    if bool(ids) == bool(where):
        raise typer.BadParameter("give either the IDs to remove or --where")
    with lsi.Index.open(not_from_below(folder), timeout=timeout) as opened:
        if ids:
            report = opened.remove([id_ for typed in ids for id_ in resolved_ids(opened, typed)])
            if not report.removed:
                raise unknown_id(ids[0])
        else:
            report = opened.remove(where=where)
        _show(report, opened, as_json)


def rebuild(
    folder: IndexOption = DEFAULT_INDEX,
    rank: RankOption = None,
    method: MethodOption = None,
    weighting: WeightingOption = None,
    stemmer: StemmerOption = None,
    language: LanguageOption = None,
    repair: RepairOption = None,
    cluster: ClusterOption = None,
    jobs: JobsOption = None,
    timeout: TimeoutOption = 60,
    as_json: JsonOption = False,
) -> None:
    """Factorise the stored text afresh, to change a setting or to restore damaged arrays."""
    choices = chosen_settings(
        rank=rank,
        method=method,
        weighting=weighting,
        stemmer=stemmer,
        language=language,
        repair=repair,
    )
    with lsi.Index.open(not_from_below(folder), timeout=timeout) as opened:
        with _connected(cluster) as client, progress_bar() as progress:
            report = opened.rebuild(progress=progress, cluster=client, **choices)
        _show(report, opened, as_json)


def _connected(address: str | None) -> AbstractContextManager["Client | None"]:
    if address is None:
        return nullcontext()
    from lsi.cluster.connection import connected

    return connected(address)


def _show(report: Report, opened: "lsi.Index", as_json: bool) -> None:
    _show_notes(report)
    info = opened.info()
    if as_json:
        size = {"documents": info.documents, "terms": info.terms, "rank": info.rank}
        print_json(asdict(report) | size)
        return
    print("Documents:", _document_summary(report))
    print("Factors:  ", _factor_summary(report))
    print("Index:    ", _index_summary(report, info), flush=True)


def _show_notes(report: Report) -> None:
    for text in report.notes:
        note(text)
    new = report.skipped[: len(report.skipped) - report.skipped_before]
    for skipped in new[:_SKIPS_SHOWN]:
        note(f"skipped {skipped.path}: {skipped.reason}")
    if (more := len(new) - _SKIPS_SHOWN) > 0:
        note(f"skipped {more:,} more: --json lists them all")
    if report.skipped_before:
        note(f"skipped {report.skipped_before:,} as before: --json lists them with their reasons")
    for id_ in report.unknown:
        note(f"no document has the id {id_!r}")
    if report.gone:
        note(f"{counted(report.gone, 'document')} gone from the sources: --prune removes them")


def _document_summary(report: Report) -> str:
    counts = {
        "added": report.added,
        "replaced": report.replaced,
        "moved": report.moved,
        "removed": report.removed,
        "unchanged": report.unchanged,
        "skipped": len(report.skipped),
    }
    return ", ".join(f"{count:,} {kind}" for kind, count in counts.items() if count) or "none"


def _index_summary(report: Report, info: Info) -> str:
    size = counted(info.documents, "document")
    if info.passages > info.documents:
        size += f" in {info.passages:,} passages"
    return (
        f"{size}, {counted(info.terms, 'term')}, "
        f"rank {info.rank}, residual {report.residual:.2g} ({report.seconds:.2f} s)"
    )


def _factor_summary(report: Report) -> str:
    terms = counted(report.terms_added, "term")
    phrases = {
        "factorize": f"fresh SVD over {terms}",
        "remove columns": "documents removed by rr downdate",
        "add rows": f"{terms} added by {report.method} row update",
        "add columns": f"documents added by {report.method} column update",
        "repair": "weights and factors repaired",
        "project": "documents projected",
    }
    done = [phrases[step] for step in report.steps]
    if report.pending:
        done.append(f"{counted(report.pending, 'change')} pending for the next update")
    return "; ".join(done) or "nothing to do"
