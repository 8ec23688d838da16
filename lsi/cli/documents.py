"""The commands that show documents, with no query."""

import sys
from typing import Annotated

import typer

import lsi
from lsi import exported
from lsi.cli.listing import shortened
from lsi.cli.options import (
    DEFAULT_INDEX,
    FoundIndexOption,
    JsonOption,
    SortOption,
    UnderOption,
    WhereOption,
    only_id,
)
from lsi.cli.output import note, print_json, printable
from lsi.errors import InputError, unknown_id
from lsi.lines import parse_lines, span_of_lines


def get(
    id: Annotated[str, typer.Argument(metavar="ID", help="A document's id, or its file.")],
    folder: FoundIndexOption = DEFAULT_INDEX,
    lines: Annotated[
        str | None, typer.Option(metavar="A:B", help="Only these lines, counted from 1.")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Print a document's text."""
    wanted = None if lines is None else _as_slice(lines)
    index = lsi.Index.open(folder)
    if not (document := index.get(only_id(index, id))):
        raise unknown_id(id)
    text = document.text
    if wanted:
        text = text[slice(*span_of_lines(text, wanted))]
    if as_json:
        print_json(_summary(document) | {"text": text})
    elif sys.stdout.isatty():
        print("\n".join(printable(line.expandtabs()) for line in text.split("\n")))
    else:
        print(text)


def list_documents(
    folder: FoundIndexOption = DEFAULT_INDEX,
    where: WhereOption = None,
    under: UnderOption = None,
    sort: SortOption = None,
    limit: Annotated[
        int | None, typer.Option("--limit", "-n", min=1, metavar="N", help="How many; else all.")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """List documents, oldest first: the id, a tab, and the title."""
    documents = lsi.Index.open(folder).select(where, sort, limit, under=under)
    if as_json:
        print_json({"documents": list(map(_summary, documents)), "notes": documents.notes})
        return
    for text in documents.notes:
        note(text)
    for document in documents:
        print(f"{printable(shortened(document.id))}\t{printable(document.title)}".rstrip("\t"))


def export(folder: FoundIndexOption = DEFAULT_INDEX) -> None:
    """Print every document as JSON Lines, which `lsi index` reads back whole."""
    index = lsi.Index.open(folder)
    with index.pinned():
        for document in index.documents():
            print_json(exported.as_line(document))


def _summary(document: lsi.Document) -> dict[str, object]:
    return {"id": document.id, "title": document.title, "metadata": document.metadata}


def _as_slice(lines: str) -> slice:
    try:
        return parse_lines(lines)
    except InputError as error:
        raise typer.BadParameter(str(error), param_hint="--lines") from None
