"""Which of a folder's files are left out: by ``.gitignore``, ``--exclude`` and ``--include``."""

import os
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from lsi.errors import InputError

if TYPE_CHECKING:
    from pathspec import GitIgnoreSpec


@dataclass(frozen=True, slots=True)
class Globs:
    """Patterns in git's syntax. ``start`` is where the paths below their folder begin."""

    spec: "GitIgnoreSpec"
    start: int

    @classmethod
    def given(cls, patterns: Iterable[str], folder: str) -> "Globs":
        from pathspec import GitIgnoreSpec

        try:
            spec = GitIgnoreSpec.from_lines(patterns)
        except ValueError as error:
            raise InputError(f"{error}: write a glob such as '*.md' or 'drafts/'") from None
        return cls(spec, len(folder.rstrip(os.sep)) + 1)

    def verdict(self, path: str) -> bool | None:
        """True if matched, False if matched by a ``!`` pattern. A folder ends in a separator."""
        return self.spec.check_file(path[self.start :]).include


Rules = tuple[Globs, ...]


def is_ignored(path: str, rules: Rules) -> bool:
    """The innermost ``.gitignore`` comes first in ``rules``, and the first to speak decides."""
    for globs in rules:
        if (verdict := globs.verdict(path)) is not None:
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
        if is_ignored(f"{way[depth - 1]}{os.sep}", rules):
            return ()
    return rules


def _read(folder: str, name: str) -> Rules:
    """Like git, pass over a file that cannot be read and a line that is no pattern."""
    path = Path(folder, name)
    with suppress(OSError):
        if path.is_file():
            lines = path.read_text("utf-8-sig", errors="replace").splitlines()
            return (Globs.given(filter(_is_pattern, lines), folder),)
    return ()


def _is_pattern(line: str) -> bool:
    try:
        Globs.given([line], "")
    except InputError:
        return False
    return True
