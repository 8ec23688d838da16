"""Bringing files into a write."""

import os
from collections.abc import Iterator, Sequence

from lsi.errors import InputError
from lsi.indexing.writer import Writer
from lsi.records import Document, Skipped
from lsi.sources import ReadOptions, read_sources


def add_files(
    writer: Writer, sources: Sequence[str | os.PathLike[str]], options: ReadOptions
) -> None:
    report, found = writer.report, False

    def documents() -> Iterator[Document]:
        nonlocal found
        for item in read_sources(sources, options):
            if isinstance(item, Skipped):
                report.skipped.append(item)
            else:
                found = True
                yield item

    writer.add(documents())
    if not found:
        why = f" ({report.skipped[0].path}: {report.skipped[0].reason})" if report.skipped else ""
        raise InputError(f"found no document to index{why}: check the sources")
