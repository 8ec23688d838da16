"""Which ``.gitignore`` files apply to a folder."""

import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from lsi.sources.walking.globs import Globs

# The innermost comes first, and the first that has a matching pattern decides.
Rules = tuple[Globs, ...]


def is_ignored(path: str, is_folder: bool, rules: Rules) -> bool:
    for globs in rules:
        if (ignored := globs.match(path, is_folder)) is not None:
            return ignored
    return False


def rules_within(folder: str, names: Iterable[str], above: Rules) -> Rules:
    """The rules for a folder that holds ``names``. A repository heeds none from outside."""
    present = {".git", ".gitignore"}.intersection(names)
    rules = _read(folder, ".git/info/exclude") if ".git" in present else above
    if ".gitignore" in present:
        rules = _read(folder, ".gitignore") + rules
    return rules


def rules_above(source: str) -> Rules:
    """The rules that reach a folder from its repository, unless they ignore all of it."""
    ancestry = [Path(source), *Path(source).parents]
    repositories = (n for n, folder in enumerate(ancestry) if os.path.lexists(folder / ".git"))
    top = next(repositories, 0)
    rules: Rules = ()
    for level in range(top, 0, -1):
        names = (".git", ".gitignore") if level == top else (".gitignore",)
        rules = rules_within(str(ancestry[level]), names, rules)
        child = str(ancestry[level - 1])
        if is_ignored(child, is_folder=True, rules=rules):
            return ()
    return rules


def _read(folder: str, name: str) -> Rules:
    """Like git, pass over a file that cannot be read."""
    path = Path(folder, name)
    with suppress(OSError):
        if path.is_file():
            lines = path.read_text("utf-8-sig", errors="replace").splitlines()
            return (Globs(lines, folder),)
    return ()
