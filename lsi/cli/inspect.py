"""The commands that describe or copy an index."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

import lsi
from lsi.cli.options import DEFAULT_INDEX, FoundIndexOption, JsonOption, LimitOption, TimeoutOption
from lsi.cli.output import counted, note, print_json, printable
from lsi.records import Term


def info(folder: FoundIndexOption = DEFAULT_INDEX, as_json: JsonOption = False) -> None:
    """Show the size, health and settings of an index."""
    fields = asdict(lsi.Index.open(folder).info())
    if as_json:
        print_json(fields)
        return
    sources = fields.pop("sources")
    for name, value in [*fields.items(), *(("source", printable(path)) for path in sources)]:
        shown = f"{value:.2g}" if isinstance(value, float) else value
        print(f"{name.replace('_', ' '):<15} {shown}")


def check(folder: FoundIndexOption = DEFAULT_INDEX, as_json: JsonOption = False) -> None:
    """Verify an index's checksums and consistency."""
    problems = lsi.Index.open(folder).check()
    for problem in problems:
        note(f"error: {problem}")
    if as_json:
        print_json({"ok": not problems, "problems": problems})
    elif not problems:
        print("The index is whole.")
    raise typer.Exit(1 if problems else 0)


def backup(
    target: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
    folder: FoundIndexOption = DEFAULT_INDEX,
    timeout: TimeoutOption = 60,
    as_json: JsonOption = False,
) -> None:
    """Copy an index, even while it is being written to."""
    with lsi.Index.open(folder, timeout=timeout) as opened:
        opened.backup(target)
    with lsi.Index.open(target) as copy:
        copied = copy.info()
    if as_json:
        print_json({"path": str(target), "documents": copied.documents, "commit": copied.commit})
    else:
        print(printable(f"Copied {counted(copied.documents, 'document')} to {target}."))


def terms(
    words: Annotated[list[str], typer.Argument(metavar="WORD", help="One word, or several.")],
    folder: FoundIndexOption = DEFAULT_INDEX,
    limit: LimitOption = 10,
    as_json: JsonOption = False,
) -> None:
    """Show the words that lie nearest to a word in the latent space."""
    index = lsi.Index.open(folder)
    text = " ".join(words)
    found = index.terms(text, limit)
    if not found:
        corrected = index.search(text, 1, "bm25", plain=True).suggestion
        hint = (
            f"did you mean {corrected!r}?" if corrected else "it is unknown, too rare or too common"
        )
        note(f"no words are related to {text!r}: {hint}")
    if as_json:
        print_json({"terms": _term_objects(found)})
        return
    for word, score in found:
        print(f"{score:.3f}  {printable(word)}")


def topics(
    folder: FoundIndexOption = DEFAULT_INDEX,
    limit: LimitOption = 10,
    words: Annotated[int, typer.Option(min=1, metavar="N", help="Words at each end.")] = 8,
    as_json: JsonOption = False,
) -> None:
    """Show the leading latent dimensions, by the words at their two ends."""
    found = lsi.Index.open(folder).topics(limit, words)
    if as_json:
        objects = [
            {"strength": strength, "positive": _term_objects(high), "negative": _term_objects(low)}
            for strength, high, low in found
        ]
        print_json({"topics": objects})
        return
    for number, (strength, high, low) in enumerate(found, 1):
        print(f"{number:>2}. {strength:7.2f}  + {printable(', '.join(t.word for t in high))}")
        if low:
            print(f"{'':11}  - {printable(', '.join(t.word for t in low))}")


def _term_objects(found: list[Term]) -> list[dict[str, Any]]:
    return [term._asdict() for term in found]
