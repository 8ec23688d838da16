"""Sources to the files that they hold.

A run over unchanged files does little else, hence plain strings and one ``stat`` a file.
"""

import os
import stat
from collections.abc import Iterable, Iterator
from operator import attrgetter
from pathlib import Path

from lsi.errors import InputError
from lsi.records import Skipped
from lsi.sources.encoding.decoding import is_decoded
from lsi.sources.limits import FOLDER_DEPTH
from lsi.sources.options import DEFAULTS, ReadOptions
from lsi.sources.outcomes import STDIN, SourceFile, Unavailable
from lsi.sources.walking import maildir
from lsi.sources.walking.gitignore import Rules, is_ignored, rules_above, rules_within
from lsi.sources.walking.globs import Globs

Source = str | os.PathLike[str]
Found = Iterator[SourceFile | Skipped]

# Office keeps a hidden "~$name" beside each document that is open.
_HIDDEN = (".", "~$")
_IN_AN_INDEX = frozenset(("index.sqlite", "arrays"))


def locate(source: Source) -> str:
    """One spelling for each source, so that ids do not depend on the working directory."""
    if os.fspath(source) == STDIN:
        return STDIN
    if not os.fspath(source):
        raise InputError("a source is an empty string: name a file or a folder")
    path = Path(source)
    try:
        mode = path.stat().st_mode
    except FileNotFoundError:
        raise InputError(f"{source} does not exist: name a file or a folder") from None
    except OSError as error:
        raise InputError(f"cannot read {source}: {error.strerror}") from None
    if stat.S_ISFIFO(mode):  # Its path would be in every id, and lead nowhere afterwards.
        raise InputError(f"{source} is a pipe: send it to standard input, and name - as the source")
    if path.is_dir():
        return str(path.resolve())
    return str(path.parent.resolve() / path.name)  # A link to a file keeps its own name.


def walk(
    sources: Iterable[Source], options: ReadOptions = DEFAULTS, leave_out: str | None = None
) -> Found:
    """Yield each file once: a source itself, whatever its name, or a folder's files in order.

    ``leave_out`` is the real path of a folder. A missing source raises at the call.
    """
    return walk_each(((source, options) for source in sources), leave_out)


def walk_each(sources: Iterable[tuple[Source, ReadOptions]], leave_out: str | None) -> Found:
    """``walk``, for sources that have globs of their own."""
    walks = [_Walk(locate(source), options, leave_out) for source, options in sources]
    return _without_repeats(walks)


def _without_repeats(walks: list["_Walk"]) -> Found:
    named = {each.root for each in walks}
    seen: set[str] = set()
    for each in walks:
        for found in each.start():
            if isinstance(found, SourceFile) and found.path in named:
                found = found._replace(in_folder=False)
            if found.path not in seen:
                seen.add(found.path)
                yield found if is_decoded(found.path) else _skip_undecodable(found.path)


class _Walk:
    """The walk of one source."""

    def __init__(self, root: str, options: ReadOptions, leave_out: str | None) -> None:
        self.root = root
        self.leave_out = leave_out
        self.include = Globs(options.include, root) if options.include else None
        self.exclude = Globs(options.exclude, root) if options.exclude else None

    def start(self) -> Found:
        if self.root == STDIN:
            yield SourceFile(STDIN, size=0, mtime_ns=0, ctime_ns=0, device=0)
            return
        try:
            status = Path(self.root).stat()
        except OSError as error:
            yield Unavailable.because(self.root, error)
            return
        if stat.S_ISDIR(status.st_mode):
            yield from self._folder(self.root, self.root, (), rules_above(self.root))
        else:
            yield _file(self.root, status, in_folder=False)

    def _folder(self, path: str, real: str, ancestors: tuple[str, ...], rules: Rules) -> Found:
        """``real`` is ``path`` with links resolved, as are the ``ancestors`` that led here."""
        if real == self.leave_out:
            return
        if real in ancestors:
            yield Skipped(path, "a link back to a folder above it")
            return
        if len(ancestors) > FOLDER_DEPTH:
            yield Skipped(path, f"over {FOLDER_DEPTH} folders deep: name it as a source")
            return
        try:
            entries = sorted(os.scandir(path), key=attrgetter("name"))
        except OSError as error:
            yield Unavailable.because(path, error)
            return
        names = [entry.name for entry in entries]
        if ancestors and _IN_AN_INDEX.issubset(names):  # Such as a backup.
            return
        rules = rules_within(path, names, rules)
        is_wanted = maildir.holds_mail if maildir.is_maildir(path, names) else _is_visible
        for entry in entries:
            is_folder = _is_folder(entry)
            if not is_wanted(entry) or self._excludes(entry.path, is_folder, rules):
                continue
            if is_folder:
                yield from self._enter(entry, (*ancestors, real), rules)
            elif self.include is None or self.include.covers(entry.path):
                yield _examine(entry)

    def _enter(self, entry: os.DirEntry[str], ancestors: tuple[str, ...], rules: Rules) -> Found:
        if not entry.is_symlink():
            return self._folder(entry.path, str(Path(ancestors[-1], entry.name)), ancestors, rules)
        real = os.path.realpath(entry.path)
        inside = real.startswith(self.root + os.sep)
        hidden = f"{os.sep}." in real[len(self.root) :]
        if (
            inside and not hidden and real not in ancestors
        ):  # Its files are met under their own names.
            return iter(())
        return self._folder(entry.path, real, ancestors, rules)

    def _excludes(self, path: str, is_folder: bool, rules: Rules) -> bool:
        if self.exclude and self.exclude.match(path, is_folder):
            return True
        return is_ignored(path, is_folder, rules)


def _is_visible(entry: os.DirEntry[str]) -> bool:
    return not entry.name.startswith(_HIDDEN)


def _is_folder(entry: os.DirEntry[str]) -> bool:
    try:
        return entry.is_dir()
    except OSError:
        return False


def _examine(entry: os.DirEntry[str]) -> SourceFile | Skipped:
    try:
        status = entry.stat()
    except OSError as error:
        if entry.is_symlink():  # It may lead to a disk that is not mounted just now.
            return Unavailable(entry.path, "a broken link")
        return Unavailable.because(entry.path, error)
    if not stat.S_ISREG(status.st_mode):  # Opening a pipe or a device could wait for ever.
        return Skipped(entry.path, "not a regular file")
    return _file(entry.path, status, in_folder=True)


def _file(path: str, status: os.stat_result, in_folder: bool) -> SourceFile:
    return SourceFile(
        path, status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_dev, in_folder
    )


def _skip_undecodable(path: str) -> Skipped:
    """A path becomes an id, which has to be text that can be stored and printed."""
    shown = os.fsencode(path).decode(errors="backslashreplace")
    return Skipped(shown, "its name is not UTF-8: rename it")
