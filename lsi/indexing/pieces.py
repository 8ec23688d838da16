"""Files cut into *pieces* that workers read side by side, on this machine or on a cluster.

A piece is several whole files, or some of the lines of a large JSON Lines file. However files are
cut, their items are those that ``read_records`` gives.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from lsi.indexing.file_records import FileToRead, Item, as_records, options_of, read_records
from lsi.sources import Lines, SourceFile, read_in_pieces, read_lines
from lsi.sources.formats.isolation import keep_parser_process, shared_parser_process

_GZIP_RATIO = 2.5  # About that of prose.

NumberedItem = tuple[int, Item]  # With the number of its file.


class WholeFiles(NamedTuple):
    files: dict[int, FileToRead]  # By number.

    def read(self) -> list[NumberedItem]:
        with shared_parser_process():
            return self._items()

    def read_in_worker(self) -> list[NumberedItem]:
        """A worker ends with the write, so one parser process can serve all of its pieces."""
        keep_parser_process()
        return self._items()

    def _items(self) -> list[NumberedItem]:
        files = self.files.items()
        return [(number, item) for number, file in files for item in read_records(*file)]


class SomeLines(NamedTuple):
    number: int
    file: FileToRead
    lines: Lines

    def read(self) -> list[NumberedItem]:
        items = as_records(read_lines(self.lines), *self.file)
        return [(self.number, item) for item in items]

    def detached(self) -> "SomeLines":
        """A copy for a worker, which knows the kinds of record that have been met so far."""
        return self._replace(lines=self.lines._replace(reader=self.lines.reader.copy()))

    def read_detached(self) -> list[NumberedItem] | None:
        """None if there is a new kind of record, which only reading in order can settle."""
        known = self.lines.reader.kinds_met
        items = self.read()
        return items if self.lines.reader.kinds_met == known else None


class AlreadyRead(NamedTuple):
    """An item that the cutting itself has met."""

    number: int
    item: Item

    def read(self) -> list[NumberedItem]:
        return [(self.number, self.item)]


Piece = WholeFiles | SomeLines | AlreadyRead


def cut(
    files: Sequence[FileToRead], size: float, is_streamed: Callable[[SourceFile], bool]
) -> Iterator[Piece]:
    """Pieces of about ``size`` bytes, in order. A file that ``is_streamed`` is opened here."""
    for streamed, run in groupby(enumerate(files), lambda each: is_streamed(each[1].file)):
        if streamed:
            for number, file in run:
                yield from _streamed(number, file, size)
        else:
            yield from _gathered(run, size)


def by_file(items: Iterable[NumberedItem]) -> Iterator[Iterator[Item]]:
    """The items of each file in turn. Every file has at least one."""
    return (map(itemgetter(1), own) for _, own in groupby(items, itemgetter(0)))


def unpacked_size(file: SourceFile) -> float:
    return file.size * (_GZIP_RATIO if file.path.lower().endswith(".gz") else 1)


def _streamed(number: int, file: FileToRead, size: float) -> Iterator[Piece]:
    for found in read_in_pieces(file.file, options_of(file.flags), size):
        if isinstance(found, Lines):
            yield SomeLines(number, file, found)
        else:
            [item] = as_records([found], *file)
            yield AlreadyRead(number, item)


def _gathered(files: Iterable[tuple[int, FileToRead]], size: float) -> Iterator[WholeFiles]:
    gathered: dict[int, FileToRead] = {}
    filled = 0.0
    for number, file in files:
        gathered[number] = file
        filled += unpacked_size(file.file)
        if filled >= size:
            yield WholeFiles(gathered)
            gathered, filled = {}, 0
    if gathered:
        yield WholeFiles(gathered)
