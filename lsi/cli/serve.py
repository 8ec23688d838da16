"""The command that puts an index in a browser."""

from contextlib import suppress
from typing import Annotated

import typer

import lsi
from lsi.cli.options import DEFAULT_INDEX, FoundIndexOption
from lsi.cli.output import counted, note


def serve(
    folder: FoundIndexOption = DEFAULT_INDEX,
    port: Annotated[
        int, typer.Option(min=0, max=65535, metavar="N", help="The port; 0 takes any free one.")
    ] = 8000,
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Any but a loopback address needs a token.")
    ] = "127.0.0.1",
    token: Annotated[
        str | None,
        typer.Option(envvar="LSI_TOKEN", metavar="TEXT", help="A secret that clients must send."),
    ] = None,
    writable: Annotated[
        bool,
        typer.Option("--writable", help="Let clients put, patch and delete. Needs a token."),
    ] = False,
) -> None:
    """Search an index in a browser, or through a JSON API."""
    from lsi.server import create_app
    from lsi.server.listening import listen, server_for, url_of

    with lsi.Index.open(folder) as index:
        app = create_app(index, token=token, writable=writable)
        with listen(host, port, token) as listener, suppress(KeyboardInterrupt):
            served = counted(len(index), "document") + (", writable," if writable else "")
            note(f"Serving {served} at {url_of(listener)} (Ctrl-C stops)")
            server_for(app).run([listener])
