"""A file to its records."""

from collections.abc import Iterator, Mapping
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
    options = {**flags, "text_fields": tuple(flags.get("text_fields", ()))}
    split = options.pop("split", False)
    options.pop("path_ids", None)
    source = "" if file.path == STDIN else file.path
    for item in read_file(file, ReadOptions(**options)):
        try:
            yield make_record(item, source, split) if isinstance(item, Document) else item
        except InputError as error:
            yield Skipped(file.path, str(error))
