"""The ``lsi`` command. Each subcommand parses, makes one public call, and prints."""

import atexit
import gc
import os
import sys
import traceback
import warnings
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from lsi import __version__
from lsi.cli import documents, evaluate, inspect, mcp, query, serve, write
from lsi.cli.output import note
from lsi.errors import LsiError


class _Commands(TyperGroup):
    def invoke(self, ctx: Any) -> Any:
        """Typer takes any EOFError for Ctrl-D at a prompt, and says only "Aborted!"."""
        try:
            return super().invoke(ctx)
        except EOFError as error:
            *_, (frame, _) = traceback.walk_tb(error.__traceback__)
            reader = frame.f_globals.get("__name__")
            raise LsiError(
                f"a file or a pipe that {reader} was reading ended too soon ({error!r}): "
                "look for an input or a cache file that is cut off, and replace it"
            ) from error


app = typer.Typer(
    cls=_Commands,
    help="Search by meaning over a growing collection, with Latent Semantic Indexing.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"lsi {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


app.command()(write.index)
app.command()(query.query)
app.command()(query.similar)
app.command("list")(documents.list_documents)
app.command()(documents.get)
app.command()(documents.export)
app.command()(inspect.terms)
app.command()(inspect.topics)
app.command()(write.remove)
app.command()(write.rebuild)
app.command()(inspect.check)
app.command()(inspect.backup)
app.command()(inspect.info)
app.command()(serve.serve)
app.command()(mcp.mcp)
app.command("eval")(evaluate.evaluate)


def main() -> None:
    # lsi shares its work among its own threads, and NumPy loads faster if BLAS starts none.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports and records are many small objects that last, which collecting only looks through.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # A terminal that lacks a letter still gets the rest.
            stream.reconfigure(errors="backslashreplace")
    warnings.formatwarning = lambda message, *_, **__: f"warning: {message}\n"
    try:
        app(prog_name="lsi", windows_expand_args=False)  # See expansion.py.
    except BrokenPipeError:  # As in `lsi query ... | head`.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    except (LsiError, OSError) as error:
        note(f"error: {error}")
        sys.exit(1)
