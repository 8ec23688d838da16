"""The commands that show documents, with no query."""

import re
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

_LINES = re.compile(r"(\d{0,12})(:?)(\d{0,12})")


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
    shown = document.text.split("\n")
    if wanted and wanted.start >= len(shown):
        raise InputError(f"{id} ends at line {len(shown):,}: ask for earlier lines")
    shown = shown[wanted] if wanted else shown
    if as_json:
        print_json(_summary(document) | {"text": "\n".join(shown)})
    elif sys.stdout.isatty():
        print("\n".join(printable(line.expandtabs()) for line in shown))
    else:
        print("\n".join(shown))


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
    """Both ends count, and either may be left out."""
    if found := _LINES.fullmatch(lines):
        first, last = int(found[1] or 1), found[3] if found[2] else found[1]
        if lines and 1 <= first <= int(last or first):
            return slice(first - 1, int(last) if last else None)
    raise typer.BadParameter(f"write --lines as 10:20, 10:, :20 or 10, not as {lines!r}")
