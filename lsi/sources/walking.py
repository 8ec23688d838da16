"""Sources to the files that they hold."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from lsi.errors import InputError
from lsi.records import Skipped
from lsi.sources.decoding import is_decoded

Source = str | os.PathLike[str]


def walk(sources: Iterable[Source]) -> Iterator[Path | Skipped]:
    """Yield the absolute path of each file once: a source itself, or a folder's files by name.

    Hidden files count only when named. A missing source raises at the call, not at first use.
    """
    roots = [_locate(source) for source in sources]
    return _visit_once(roots)


def _locate(source: Source) -> Path:
    """One spelling for each source, so that ids do not depend on the working directory."""
    if not os.fspath(source):
        raise InputError("a source is an empty string: name a file or a folder")
    path = Path(source)
    try:
        path.stat()
    except FileNotFoundError:
        raise InputError(f"{source} does not exist: name a file or a folder") from None
    except OSError as error:
        raise InputError(f"cannot read {source}: {error.strerror}") from None
    return path.resolve() if path.is_dir() else path.parent.resolve() / path.name


def _visit_once(roots: list[Path]) -> Iterator[Path | Skipped]:
    seen: set[Path | Skipped] = set()
    for root in roots:
        for found in _descend(root, frozenset()) if root.is_dir() else [root]:
            if found not in seen:
                seen.add(found)
                yield _nameable(found)


def _descend(folder: Path, above: frozenset[Path]) -> Iterator[Path | Skipped]:
    real = folder.resolve()
    if real in above:
        yield Skipped(str(folder), "a link back to a folder above it")
        return
    try:
        entries = sorted(path for path in folder.iterdir() if not path.name.startswith("."))
    except OSError as error:
        yield Skipped(str(folder), f"cannot be read: {error.strerror}")
        return
    for path in entries:
        yield from _visit(path, above | {real})


def _visit(path: Path, above: frozenset[Path]) -> Iterator[Path | Skipped]:
    try:
        if path.is_file():
            yield path
        elif path.is_dir():
            yield from _descend(path, above)
        else:  # Opening a pipe or a device could wait for ever.
            yield Skipped(str(path), "not a regular file" if path.exists() else "a broken link")
    except OSError as error:
        yield Skipped(str(path), f"cannot be read: {error.strerror}")


def _nameable(found: Path | Skipped) -> Path | Skipped:
    """A path becomes an id, which has to be text that can be stored and printed."""
    name = found.path if isinstance(found, Skipped) else str(found)
    if is_decoded(name):
        return found
    shown = os.fsencode(name).decode(errors="backslashreplace")
    return Skipped(shown, "its name is not UTF-8: rename it")
