"""The command that gives an index to an agent."""

from contextlib import suppress

import lsi
from lsi.cli.options import DEFAULT_INDEX, FoundIndexOption


def mcp(folder: FoundIndexOption = DEFAULT_INDEX) -> None:
    """Let an agent search an index, as a read-only MCP server on stdin and stdout."""
    from lsi.mcp import create_server

    with lsi.Index.open(folder) as index, suppress(KeyboardInterrupt):
        create_server(index, project=folder.expanduser().absolute().parent).run("stdio")
