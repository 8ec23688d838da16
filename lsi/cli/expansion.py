"""``~`` and wildcards in paths, which a Unix shell expands and the shells of Windows do not.

Typer would expand every argument there: also the pattern of ``--exclude``, and a query's ``cat*``.
"""

import glob
import os
from pathlib import Path

from lsi.errors import InputError

_SHELL_EXPANDS = os.name != "nt"


def expanded_sources(sources: list[str]) -> list[str]:
    if _SHELL_EXPANDS:
        return sources
    return [path for source in sources for path in _matches(with_home(source))]


def with_home(typed: str) -> str:
    """Only a whole ``~`` counts, since Windows has files with names such as ``~notes.txt``."""
    starts_at_home = typed == "~" or typed.startswith(("~/", f"~{os.sep}"))
    if _SHELL_EXPANDS or not starts_at_home:
        return typed
    return str(Path(typed).expanduser())


def path_with_home(path: Path | None) -> Path | None:
    """The callback of an option that names a file."""
    return path and Path(with_home(str(path)))


def _matches(source: str) -> list[str]:
    has_wildcard = "*" in source or "?" in source
    if not has_wildcard or os.path.lexists(source):  # A long path starts with \\?\.
        return [source]
    pattern = source.replace("[", "[[]")  # On Windows, a bracket is only ever part of a name.
    found = sorted(glob.glob(pattern, recursive=True))  # noqa: PTH207 - it may be absolute
    if not found:
        raise InputError(f"nothing matches {source}: name a file or a folder")
    return found
