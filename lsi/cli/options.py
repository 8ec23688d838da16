"""The options that several commands share."""

import os
from pathlib import Path
from typing import Annotated, cast

import typer

import lsi
from lsi.cli.discovery import DEFAULT_INDEX as DEFAULT_INDEX
from lsi.cli.discovery import nearest_index
from lsi.cli.expansion import with_home
from lsi.errors import InputError
from lsi.settings import Choices, Method, Stemmer, Weighting

IndexOption = Annotated[
    Path,
    typer.Option("--index", "-i", envvar="LSI_INDEX", metavar="DIR", help="The index's folder."),
]
FoundIndexOption = Annotated[
    Path,
    typer.Option(
        "--index",
        "-i",
        envvar="LSI_INDEX",
        metavar="DIR",
        callback=nearest_index,
        help="The index's folder. The default is also looked for in the folders above.",
    ),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON value.")]
LimitOption = Annotated[
    int, typer.Option("--limit", "-n", min=1, metavar="N", help="How many to show.")
]
TimeoutOption = Annotated[
    float, typer.Option(min=0, metavar="SECONDS", help="How long to wait for another writer.")
]

JobsOption = Annotated[
    int | None,
    typer.Option(
        "--jobs",
        "-j",
        min=1,
        envvar="LSI_JOBS",
        metavar="N",
        callback=lsi.set_jobs,
        help="Threads; by default, one for each core.",
    ),
]

RankOption = Annotated[
    int | None,
    typer.Option("--rank", "-k", min=1, metavar="N", help="Latent dimensions; 200 in a new index."),
]
MethodOption = Annotated[Method | None, typer.Option(help="The update scheme; rr in a new index.")]
WeightingOption = Annotated[
    Weighting | None, typer.Option(help="Term weights; log-entropy in a new index.")
]
StemmerOption = Annotated[Stemmer | None, typer.Option(help="Stemming; snowball in a new index.")]
LanguageOption = Annotated[
    str | None, typer.Option(metavar="CODE", help="Stemmer and stop words; en in a new index.")
]
RepairOption = Annotated[
    bool | None, typer.Option(help="Repair drift automatically; on in a new index.")
]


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
UnderOption = Annotated[
    list[str] | None,
    typer.Option(metavar="DIR", help="Only what came from this folder; may be repeated."),
]
SortOption = Annotated[
    str | None, typer.Option(metavar="[-]FIELD", help="Order by a field; with a minus, downwards.")
]


def chosen_settings(**flags: object) -> Choices:
    """The settings for which a flag was given."""
    return cast(Choices, {name: value for name, value in flags.items() if value is not None})


def resolved_ids(index: "lsi.Index", typed: str) -> list[str]:
    """The document with this id, or else those from the file or folder of this name."""
    if not typed or typed in index:
        return [typed]
    whole = os.path.abspath(typed)  # noqa: PTH100 (a row's id, as the listing shortens it)
    return index.ids_from(with_home(typed)) or [whole if whole in index else typed]


def only_id(index: "lsi.Index", typed: str) -> str:
    first, *others = resolved_ids(index, typed)
    if others:
        raise InputError(f"{typed} holds several documents: name one, such as {first!r}")
    return first
