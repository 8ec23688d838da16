"""The commands that search."""

import os
import shutil
import textwrap
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

import lsi
from lsi.cli.options import DEFAULT_INDEX, IndexOption, JsonOption
from lsi.cli.output import note, print_json, printable
from lsi.records import Hit, Hits, Mode


def query(
    text: Annotated[list[str] | None, typer.Argument(metavar="TEXT", help="What to find.")] = None,
    folder: IndexOption = DEFAULT_INDEX,
    limit: Annotated[
        int | None,
        typer.Option("--limit", "-n", min=1, metavar="N", help="Hits: 10, or 1000 with --trec."),
    ] = None,
    mode: Annotated[Mode, typer.Option(help="Latent cosine, BM25, or their blend.")] = "hybrid",
    queries: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Run every query in this file.")
    ] = None,
    trec: Annotated[bool, typer.Option("--trec", help="Print a TREC run.")] = False,
    as_json: JsonOption = False,
) -> None:
    """Search an index."""
    if (text is None) == (queries is None):
        raise typer.BadParameter("give either the TEXT to find or --queries FILE")
    if trec and as_json:
        raise typer.BadParameter("choose either --trec or --json")
    index = lsi.Index.open(folder)
    if queries:
        from lsi.evaluation.queries import read_queries

        texts = read_queries(queries)
    else:
        texts = {"1": " ".join(text or ())}
    if trec:
        from lsi.evaluation.runs import trec_lines

        run = dict(zip(texts, index.rank(texts.values(), limit or 1000, mode), strict=True))
        for line in trec_lines(run, f"lsi-{mode}"):
            print(printable(line))
        return
    results = dict(zip(texts, index.search_many(texts.values(), limit or 10, mode), strict=True))
    if as_json:
        encoded = {id_: hits_json(hits) for id_, hits in results.items()}
        print_json({"queries": encoded} if queries else encoded["1"])
        return
    for id_, hits in results.items():
        if queries:
            print(printable(f"Query {id_}: {texts[id_]}"))
        show_hits(hits)


def hits_json(hits: Hits) -> dict[str, Any]:
    return {"hits": [asdict(hit) for hit in hits], "ignored": hits.ignored}


def show_hits(hits: Hits) -> None:
    if hits.ignored:
        note(f"ignored (unknown or too common): {', '.join(hits.ignored)}")
    if not hits:
        note("no hits")
    width = min(shutil.get_terminal_size().columns, 100)
    for position, hit in enumerate(hits, 1):
        typer.secho(f"{position:>2}. {printable(hit.title or hit.id)}", bold=True)
        facts = [f"score {hit.score:.3f}", f"cosine {hit.cosine:.3f}"]
        facts += [f"(file {hit.stale} since it was indexed)"] * bool(hit.stale)
        if hit.title or hit.line or hit.page:
            facts.insert(0, _citation(hit))
        typer.secho(printable("    " + "  ".join(facts)), dim=True)
        for line in textwrap.wrap(printable(hit.snippet), max(width - 4, 20)):
            print("   ", line)
        print()


def _citation(hit: Hit) -> str:
    """A file below the working directory is shown by its shorter, relative path."""
    name = hit.id.removeprefix(f"{Path.cwd()}{os.sep}")
    return f"{name}:{hit.line}" if hit.line else f"{name}  page {hit.page}" if hit.page else name
