"""Lists of patterns in the syntax of ``.gitignore``, each list compiled to one expression.

As in git, a pattern judges an entry itself and not what lies below it. The pathspec library
differs there, so that its ``!folder`` brings back files that git ignores.
"""

import os
import re
from collections.abc import Iterable
from typing import NamedTuple

_TOKEN = re.compile(r"(?<![^/])\*\*(?:/|$)|\*+|\[[!^]?+.[^]]{0,255}+\]|\\?.", re.DOTALL)
_FOLDERS = "**/"
_STAR = "*"
_ANY_FOLDER = "(?:.*/)?+"


class _Pattern(NamedTuple):
    regex: str
    negated: bool
    folders_only: bool


class Globs:
    """Patterns for the paths below ``folder``, where the last one that matches decides."""

    def __init__(self, lines: Iterable[str], folder: str) -> None:
        patterns = [_parse(line) for line in lines if line.strip() and not line.startswith("#")]
        self._start = len(folder.rstrip(os.sep)) + 1
        self._folders = _compile(patterns)
        self._files = _compile([each for each in patterns if not each.folders_only])

    def match(self, path: str, is_folder: bool) -> bool | None:
        """True if matched, False if matched by a ``!`` pattern, and otherwise None."""
        regex, patterns = self._folders if is_folder else self._files
        relative = path[self._start :].replace(os.sep, "/")
        found = regex.fullmatch(relative)
        if found is None or not found.lastindex:
            return None
        deciding = patterns[-found.lastindex]
        return not deciding.negated

    def covers(self, path: str) -> bool:
        """Whether a file is matched, itself or through the nearest folder that a pattern names."""
        matched = self.match(path, is_folder=False)
        while matched is None:
            path, _, _ = path.rpartition(os.sep)
            if len(path) <= self._start:
                break
            matched = self.match(path, is_folder=True)
        return bool(matched)


def _compile(patterns: list[_Pattern]) -> tuple[re.Pattern[str], list[_Pattern]]:
    """The last pattern is tried first, and an empty group after each tells which one matched."""
    choices = "|".join(rf"{pattern.regex}\Z()" for pattern in reversed(patterns))
    return re.compile(choices, re.DOTALL), patterns


def _parse(line: str) -> _Pattern:
    glob = line if line.endswith("\\ ") else line.rstrip(" ")
    negated = glob.startswith("!")
    folders_only = glob.endswith("/")
    glob = glob.removeprefix("!").removesuffix("/")
    prefix = "" if "/" in glob else _ANY_FOLDER
    glob = glob.removeprefix("./").removeprefix("/")
    return _Pattern(prefix + _translate(glob), negated, folders_only)


def _translate(glob: str) -> str:
    """Each wildcard but the last takes as little as it can, and is never tried again.

    That loses no match, since the next wildcard can take the rest. To try every way of sharing a
    name among them would take exponential time.
    """
    tokens = ["/" if token == "\\/" else token for token in _TOKEN.findall(glob)]
    if tokens[-2:] in (["**"], ["/", "**"], [_FOLDERS, "**"]):  # All that is within a folder.
        tokens[-1:] = [_FOLDERS, "?", _STAR]
    stretches = [_with_stars(each) for each in _split(tokens, _FOLDERS)]
    return _joined(stretches, wildcard="(?:[^/]++/)*")


def _with_stars(tokens: list[str]) -> str:
    """No star reaches beyond a slash, so each name of a path is settled before the next."""
    *folders, last = map(_name, _split(tokens, "/"))
    return "".join(f"(?>{folder}/)" for folder in folders) + last


def _name(tokens: list[str]) -> str:
    tokens = [_STAR if token.startswith("*") else token for token in tokens]
    stretches = ["".join(map(_character, each)) for each in _split(tokens, _STAR)]
    return _joined(stretches, wildcard="[^/]*")


def _split(tokens: list[str], separator: str) -> list[list[str]]:
    stretches: list[list[str]] = [[]]
    for token in tokens:
        if token == separator:
            stretches.append([])
        else:
            stretches[-1].append(token)
    return stretches


def _joined(stretches: list[str], wildcard: str) -> str:
    if len(stretches) == 1:
        return stretches[0]
    first, *middle, last = stretches
    return first + "".join(f"(?>{wildcard}?{each})" for each in middle) + wildcard + last


def _character(token: str) -> str:
    if token == "?":
        return "[^/]"
    if token.startswith("[") and len(token) > 1:
        return _character_class(token[1:-1])
    return re.escape(token[-1])


def _character_class(body: str) -> str:
    negated = body.startswith(("!", "^"))
    members = body[1:] if negated else body
    spans = re.findall(r"\\?(.)(?:-\\?(.))?", members, re.DOTALL)
    ranges = (f"{re.escape(low)}-{re.escape(max(low, high))}" for low, high in spans)
    negation = "^" if negated else ""
    return f"(?!/)[{negation}{''.join(ranges)}]"
