"""The commands that search."""

from pathlib import Path
from typing import Annotated

import typer

import lsi
from lsi.cli.listing import show_hits
from lsi.cli.options import (
    DEFAULT_INDEX,
    IndexOption,
    JobsOption,
    JsonOption,
    LimitOption,
    resolved_ids,
)
from lsi.cli.output import print_json, printable
from lsi.errors import InputError
from lsi.records import Mode


def _checked_filters(filters: list[str] | None) -> list[str] | None:
    from lsi.search.query.filters import conditions

    try:
        conditions(filters)
    except InputError as error:
        raise typer.BadParameter(str(error)) from None
    return filters


WhereOption = Annotated[
    list[str] | None,
    typer.Option(
        metavar="FILTER",
        callback=_checked_filters,
        help="Such as topic=eye or year>=1999; may be repeated.",
    ),
]


def query(
    text: Annotated[list[str] | None, typer.Argument(metavar="TEXT", help="What to find.")] = None,
    folder: IndexOption = DEFAULT_INDEX,
    limit: Annotated[
        int | None,
        typer.Option("--limit", "-n", min=1, metavar="N", help="Hits: 10, or 1000 with --trec."),
    ] = None,
    offset: Annotated[int, typer.Option(min=0, metavar="N", help="Hits to pass over.")] = 0,
    mode: Annotated[Mode, typer.Option(help="Latent cosine, BM25, or their blend.")] = "hybrid",
    where: WhereOption = None,
    plain: Annotated[
        bool | None,
        typer.Option(
            "--plain/--syntax", help="Take operators as words; the default for --queries."
        ),
    ] = None,
    explain: Annotated[bool, typer.Option("--explain", help="Show the parts of a score.")] = False,
    queries: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Run every query in this file.")
    ] = None,
    trec: Annotated[bool, typer.Option("--trec", help="Print a TREC run.")] = False,
    jobs: JobsOption = None,
    as_json: JsonOption = False,
) -> None:
    """Search an index."""
    if (text is None) == (queries is None):
        raise typer.BadParameter("give either the TEXT to find or --queries FILE")
    if trec and (as_json or explain):
        raise typer.BadParameter("a TREC run has its own layout: drop --json and --explain")
    index, plain = lsi.Index.open(folder), queries is not None if plain is None else plain
    if queries:
        from lsi.evaluation.queries import read_queries

        texts = read_queries(queries)
    else:
        texts = {"1": " ".join(text or ())}
    if trec:
        from lsi.evaluation.runs import trec_lines

        run = index.rank(
            texts.values(), limit or 1000, mode, where=where, offset=offset, plain=plain
        )
        for line in trec_lines(dict(zip(texts, run, strict=True)), f"lsi-{mode}"):
            print(printable(line))
        return
    results = {
        id_: index.search(
            t, limit or 10, mode, where=where, offset=offset, plain=plain, explain=explain
        )
        for id_, t in texts.items()
    }
    if as_json:
        encoded = {id_: hits.as_json() for id_, hits in results.items()}
        print_json({"queries": encoded} if queries else encoded["1"])
        return
    for id_, hits in results.items():
        if queries:
            print(printable(f"Query {id_}: {texts[id_]}"))
        show_hits(hits, offset)


def similar(
    id: Annotated[str, typer.Argument(metavar="ID", help="A document's id, or its file.")],
    folder: IndexOption = DEFAULT_INDEX,
    limit: LimitOption = 10,
    where: WhereOption = None,
    as_json: JsonOption = False,
) -> None:
    """Find the documents nearest to one in the latent space."""
    index = lsi.Index.open(folder)
    first, *others = resolved_ids(index, id)
    if others:
        raise InputError(f"{id} holds several documents: name one, such as {first!r}")
    hits = index.similar(first, limit, where=where)
    if as_json:
        print_json(hits.as_json())
    else:
        show_hits(hits)
