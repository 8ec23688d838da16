"""The commands that describe an index."""

from dataclasses import asdict

import typer

import lsi
from lsi.cli.options import DEFAULT_INDEX, IndexOption, JsonOption
from lsi.cli.output import note, print_json


def info(folder: IndexOption = DEFAULT_INDEX, as_json: JsonOption = False) -> None:
    """Show the size, health and settings of an index."""
    fields = asdict(lsi.Index.open(folder).info())
    if as_json:
        print_json(fields)
        return
    for name, value in fields.items():
        shown = f"{value:.2g}" if isinstance(value, float) else value
        print(f"{name.replace('_', ' '):<15} {shown}")


def check(folder: IndexOption = DEFAULT_INDEX, as_json: JsonOption = False) -> None:
    """Verify an index's checksums and consistency."""
    problems = lsi.Index.open(folder).check()
    for problem in problems:
        note(f"error: {problem}")
    if as_json:
        print_json({"ok": not problems, "problems": problems})
    elif not problems:
        print("The index is whole.")
    raise typer.Exit(1 if problems else 0)
