"""The commands that search."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

import lsi
from lsi.cli.expansion import path_with_home
from lsi.cli.listing import show_hits
from lsi.cli.options import (
    DEFAULT_INDEX,
    FoundIndexOption,
    JobsOption,
    JsonOption,
    LimitOption,
    SortOption,
    UnderOption,
    WhereOption,
    only_id,
)
from lsi.cli.output import print_json, printable
from lsi.records import Hits, Mode

# The id of the one query that is typed on the command line.
_TYPED_QUERY_ID = "1"


def query(
    text: Annotated[list[str] | None, typer.Argument(metavar="TEXT", help="What to find.")] = None,
    folder: FoundIndexOption = DEFAULT_INDEX,
    limit: Annotated[
        int | None,
        typer.Option("--limit", "-n", min=1, metavar="N", help="Hits: 10, or 1000 with --trec."),
    ] = None,
    offset: Annotated[int, typer.Option(min=0, metavar="N", help="Hits to pass over.")] = 0,
    mode: Annotated[Mode, typer.Option(help="Latent cosine, BM25, or their blend.")] = "hybrid",
    where: WhereOption = None,
    under: UnderOption = None,
    sort: SortOption = None,
    passages: Annotated[
        bool, typer.Option("--passages", help="Rank passages, so a document may come again.")
    ] = False,
    plain: Annotated[
        bool | None,
        typer.Option(
            "--plain/--syntax", help="Take operators as words; the default for --queries."
        ),
    ] = None,
    explain: Annotated[bool, typer.Option("--explain", help="Show the parts of a score.")] = False,
    collapse: Annotated[
        bool | None,
        typer.Option(help="Show copies as one hit; the default, except with --json and --trec."),
    ] = None,
    queries: Annotated[
        Path | None,
        typer.Option(metavar="FILE", callback=path_with_home, help="Run every query in this file."),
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
    if trec and (under or sort or passages):
        raise typer.BadParameter("a TREC run is by score: drop --under, --sort and --passages")
    if passages and sort:
        raise typer.BadParameter("--sort is for documents, and not for --passages")
    if plain is None:
        plain = queries is not None
    if collapse is None:
        collapse = not (as_json or trec)
    index = lsi.Index.open(folder)
    texts = _query_texts(text, queries)
    if trec:
        rankings = index.rank(
            texts.values(),
            limit or 1000,
            mode,
            where=where,
            offset=offset,
            plain=plain,
            collapse=collapse,
        )
        _print_trec_run(dict(zip(texts, rankings, strict=True)), mode)
        return
    search = partial(
        index.passages if passages else partial(index.search, sort=sort),
        collapse=collapse,
        limit=limit or 10,
        mode=mode,
        where=where,
        offset=offset,
        plain=plain,
        explain=explain,
        under=under,
    )
    results = {
        id_: search(each) if as_json else _corrected(search, each) for id_, each in texts.items()
    }
    if queries:
        _show_batch(results, texts, offset, as_json)
    else:
        _show(results[_TYPED_QUERY_ID], offset, as_json)


def similar(
    id: Annotated[str, typer.Argument(metavar="ID", help="A document's id, or its file.")],
    folder: FoundIndexOption = DEFAULT_INDEX,
    limit: LimitOption = 10,
    where: WhereOption = None,
    collapse: Annotated[
        bool | None,
        typer.Option(help="Show copies as one hit, and not its own; the default, except in JSON."),
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Find the documents nearest in subject to one."""
    index = lsi.Index.open(folder)
    collapse = not as_json if collapse is None else collapse
    hits = index.similar(only_id(index, id), limit, where=where, collapse=collapse)
    _show(hits, offset=0, as_json=as_json)


def _corrected(search: Callable[[str], Hits], text: str) -> Hits:
    """The hits of ``text``; or if it has none, those of its corrected spelling, with a note."""
    hits = search(text)
    if hits or not hits.suggestion or not (instead := search(hits.suggestion)):
        return hits
    instead.notes.insert(0, f"no hits for {text!r}, so showing those for: {hits.suggestion}")
    return instead


def _query_texts(words: list[str] | None, file: Path | None) -> dict[str, str]:
    """The text of each query, by its id."""
    if file is None:
        return {_TYPED_QUERY_ID: " ".join(words or ())}
    from lsi.evaluation.queries import read_queries

    return read_queries(file)


def _print_trec_run(rankings: dict[str, list[tuple[str, float]]], mode: Mode) -> None:
    from lsi.evaluation.runs import trec_lines

    for line in trec_lines(rankings, f"lsi-{mode}"):
        print(printable(line))


def _show(hits: Hits, offset: int, as_json: bool) -> None:
    if as_json:
        print_json(hits.as_json())
    else:
        show_hits(hits, offset)


def _show_batch(
    results: dict[str, Hits], texts: dict[str, str], offset: int, as_json: bool
) -> None:
    if as_json:
        print_json({"queries": {id_: hits.as_json() for id_, hits in results.items()}})
        return
    for id_, hits in results.items():
        print(printable(f"Query {id_}: {texts[id_]}"))
        show_hits(hits, offset)
