"""``lsi eval``: retrieval quality on a test collection, or on your own index."""

from collections.abc import Iterator, Sequence
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from lsi.cli.expansion import path_with_home, with_home
from lsi.cli.options import DEFAULT_INDEX, FoundIndexOption, JsonOption
from lsi.cli.output import note, print_json, printable
from lsi.errors import InputError
from lsi.evaluation.known_collections import CATALOGUE, is_known
from lsi.records import Mode

if TYPE_CHECKING:
    from lsi.evaluation.collections import Collection
    from lsi.evaluation.results import Evaluation

# The rank at which the literature reports on these small collections.
_CLASSIC_RANK = 100


class ModeChoice(StrEnum):
    """``Mode`` as Typer needs it for an option that repeats."""

    HYBRID = "hybrid"
    LSI = "lsi"
    BM25 = "bm25"


def evaluate(
    names: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[NAME]...",
            help=f"Collections: {', '.join(CATALOGUE)}, or a folder in BEIR's layout.",
        ),
    ] = None,
    rank: Annotated[
        int | None,
        typer.Option(
            "--rank",
            "-k",
            metavar="N",
            min=1,
            help=f"Latent dimensions; {_CLASSIC_RANK} by default.",
        ),
    ] = None,
    language: Annotated[
        str | None,
        typer.Option(metavar="CODE", help="The collections' language, such as de; en by default."),
    ] = None,
    split: Annotated[
        bool, typer.Option("--split", help="Index long documents as passages.")
    ] = False,
    mode: Annotated[
        list[ModeChoice] | None,
        typer.Option(
            "--mode",
            metavar="MODE",
            help="hybrid, lsi or bm25; may repeat. All by default, or lsi with --grow.",
        ),
    ] = None,
    grow: Annotated[
        int | None,
        typer.Option(
            metavar="BATCHES",
            min=1,
            help="Index a fifth, add the rest in batches, and compare the ways of updating. "
            "Then remove a third and put it back.",
        ),
    ] = None,
    queries: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", callback=path_with_home, help="Your queries, run on your index."
        ),
    ] = None,
    qrels: Annotated[
        Path | None,
        typer.Option(metavar="FILE", callback=path_with_home, help="The judgments for --queries."),
    ] = None,
    baseline: Annotated[bool, typer.Option(help="Also run Whoosh's BM25F.")] = True,
    plot: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            callback=path_with_home,
            help="Draw precision against recall (.png, .svg or .pdf).",
        ),
    ] = None,
    index: FoundIndexOption = DEFAULT_INDEX,
    as_json: JsonOption = False,
) -> None:
    """Measure retrieval quality against relevance judgments."""
    builds = split or any(option is not None for option in (rank, grow, language))
    names = [with_home(name) for name in names or ()]
    _check_usage(names, queries, qrels, builds)
    chosen = mode or ([ModeChoice.LSI] if grow else list(ModeChoice))
    modes: list[Mode] = [choice.value for choice in dict.fromkeys(chosen)]
    if plot:
        from lsi.evaluation.plot import check_target, save_plot

        check_target(plot)
    if queries and qrels:
        evaluations = [_on_own_index(index, queries, qrels, modes, baseline)]
    else:
        collections = _load(names, split)
        evaluations = list(
            _on_collections(
                collections, rank or _CLASSIC_RANK, language or "en", modes, grow, baseline
            )
        )
    _show(evaluations, as_json)
    if plot:
        save_plot(evaluations, plot)
        note(f"Wrote {plot}")


def _check_usage(names: list[str], queries: Path | None, qrels: Path | None, builds: bool) -> None:
    from lsi.evaluation.fetching import find_folder

    if bool(names) == bool(queries or qrels):
        raise typer.BadParameter("give either collections, such as med, or --queries and --qrels")
    if bool(queries) != bool(qrels):
        raise typer.BadParameter("--queries and --qrels go together: give both")
    if queries and builds:
        raise typer.BadParameter(
            "your index is evaluated as it stands: drop --rank, --grow, --language and --split"
        )
    try:
        for name in names:
            if not is_known(name):
                find_folder(name)
    except InputError as error:
        raise typer.BadParameter(str(error)) from None


def _load(names: list[str], split: bool) -> list["Collection"]:
    """All are loaded first, so that a failed download does not waste the work before it."""
    from lsi.evaluation.collections import load

    collections = [load(name, progress=note) for name in dict.fromkeys(names)]
    return [each.as_passages() for each in collections] if split else collections


def _on_collections(
    collections: list["Collection"],
    rank: int,
    language: str,
    modes: list[Mode],
    batches: int | None,
    baseline: bool,
) -> Iterator["Evaluation"]:
    from lsi.evaluation.comparison import evaluate_collection
    from lsi.evaluation.growth import evaluate_growth

    for collection in collections:
        if batches:
            yield evaluate_growth(collection, rank, modes, batches, language=language)
        else:
            yield evaluate_collection(collection, rank, modes, baseline=baseline, language=language)


def _on_own_index(
    path: Path, queries: Path, qrels: Path, modes: list[Mode], baseline: bool
) -> "Evaluation":
    from lsi.evaluation.comparison import evaluate_index
    from lsi.evaluation.topics import read_topics
    from lsi.index import Index

    topics = read_topics(queries, qrels)
    with Index.open(path) as index:
        return evaluate_index(str(path), index, topics, modes, baseline=baseline)


def _show(evaluations: Sequence["Evaluation"], as_json: bool) -> None:
    from lsi.evaluation import report

    if as_json:
        print_json({"collections": [report.as_json(evaluation) for evaluation in evaluations]})
    else:
        tables = ("\n".join(map(printable, report.as_lines(each))) for each in evaluations)
        print("\n\n".join(tables))
