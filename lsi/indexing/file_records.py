"""A file to its records."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from lsi.errors import InputError
from lsi.indexing.intake import make_record
from lsi.records import Document, Skipped
from lsi.sources import STDIN, Notice, ReadOptions, SourceFile, read_file
from lsi.storage.rows import Record

# The options of ``Index.add_files`` that a file remembers, by name.
Flags = Mapping[str, Any]
Item = Record | Skipped | Notice


class FileToRead(NamedTuple):
    file: SourceFile
    flags: Flags


def read_records(file: SourceFile, flags: Flags) -> Iterator[Item]:
    """At least one item, under the reading options in ``flags``."""
    return as_records(read_file(file, options_of(flags)), file, flags)


def options_of(flags: Flags) -> ReadOptions:
    options = {**flags, "text_fields": tuple(flags.get("text_fields", ()))}
    options.pop("split", None)
    options.pop("path_ids", None)
    return ReadOptions(**options)


def as_records(
    items: Iterable[Document | Skipped | Notice], file: SourceFile, flags: Flags
) -> Iterator[Item]:
    split = flags.get("split", False)
    source = "" if file.path == STDIN else file.path
    for item in items:
        try:
            yield make_record(item, source, split) if isinstance(item, Document) else item
        except InputError as error:
            yield Skipped(file.path, str(error))
