"""Parquet: each row is a document. It needs pyarrow, which is an extra."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from lsi.errors import InputError, MissingExtraError
from lsi.sources import limits
from lsi.sources.formats import arrow_values
from lsi.sources.formats.seekable import seekable
from lsi.sources.opening import ByteFile
from lsi.sources.options import ReadOptions
from lsi.sources.outcomes import Item, Notice, Unavailable
from lsi.sources.tables.documents import check_fields, from_records
from lsi.sources.tables.fields import SourceRecord

if TYPE_CHECKING:
    from pyarrow.parquet import ParquetFile

_BATCH_ROWS = 1024
_UNNAMED_INDEX = "__index_level_"  # The row numbers that pandas saves.


def read(file: ByteFile, options: ReadOptions) -> Iterator[Item]:
    try:
        import pyarrow
        from pyarrow.parquet import ParquetFile
    except ImportError:
        yield Unavailable(file.path, str(MissingExtraError("Parquet", "parquet")))
        return
    try:
        with ParquetFile(seekable(file)) as table:
            yield from _read_table(file, table, options)
    except (pyarrow.ArrowException, OSError) as error:
        if isinstance(error, MemoryError) or getattr(error, "errno", None):
            raise
        cause = " ".join(str(error).split())[:100]
        raise InputError(f"damaged or encrypted Parquet ({cause}): export it again") from None


def _read_table(file: ByteFile, table: "ParquetFile", options: ReadOptions) -> Iterator[Item]:
    for group in range(table.num_row_groups):
        limits.check_size(table.metadata.row_group(group).total_byte_size, limits.CONTAINER_SIZE)
    binary: set[str] = set()
    records = check_fields(enumerate(_records(table, binary), start=1), options)
    yield from from_records(file.path, records, options, "row")
    if binary:
        names = ", ".join(map(repr, sorted(binary)))
        yield Notice(file.path, f"binary data is left out of {names}")


def _records(table: "ParquetFile", binary: set[str]) -> Iterator[SourceRecord]:
    """``binary`` collects the columns that have bytes which are not text."""
    for batch in table.iter_batches(_BATCH_ROWS, use_threads=False):
        limits.check_size(batch.nbytes, limits.CONTAINER_SIZE)
        columns = {}
        for name, column in zip(batch.schema.names, batch.columns, strict=True):
            if not name.startswith(_UNNAMED_INDEX):
                columns[name], has_binary = arrow_values.as_json(column)
                if has_binary:
                    binary.add(name)
        for values in zip(*columns.values(), strict=True):
            yield dict(zip(columns, values, strict=True))
