"""Which ``.gitignore`` files apply to a folder."""

import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from lsi.sources.globs import Globs

# The innermost comes first, and the first with a verdict decides.
Rules = tuple[Globs, ...]


def is_ignored(path: str, is_folder: bool, rules: Rules) -> bool:
    for globs in rules:
        if (verdict := globs.verdict(path, is_folder)) is not None:
            return verdict
    return False


def rules_within(folder: str, names: Iterable[str], above: Rules) -> Rules:
    """The rules for a folder that holds ``names``. A repository heeds none from outside."""
    own = {".git", ".gitignore"}.intersection(names)
    if ".git" in own:
        above = _read(folder, ".git/info/exclude")
    return _read(folder, ".gitignore") + above if ".gitignore" in own else above


def rules_above(source: str) -> Rules:
    """The rules that reach a folder from its repository, unless they ignore all of it."""
    way = [Path(source), *Path(source).parents]
    top = next((n for n, folder in enumerate(way) if os.path.lexists(folder / ".git")), 0)
    rules: Rules = ()
    for depth in range(top, 0, -1):
        names = (".git", ".gitignore") if depth == top else (".gitignore",)
        rules = rules_within(str(way[depth]), names, rules)
        if is_ignored(str(way[depth - 1]), True, rules):
            return ()
    return rules


def _read(folder: str, name: str) -> Rules:
    """Like git, pass over a file that cannot be read."""
    path = Path(folder, name)
    with suppress(OSError):
        if path.is_file():
            return (Globs(path.read_text("utf-8-sig", errors="replace").splitlines(), folder),)
    return ()
