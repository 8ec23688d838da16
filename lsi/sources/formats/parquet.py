"""Parquet: each row is a document. It needs pyarrow, which is an extra."""

from collections.abc import Iterator
from importlib.util import find_spec
from typing import TYPE_CHECKING, NamedTuple

from lsi.errors import InputError, MissingExtraError
from lsi.sources import limits
from lsi.sources.formats import arrow_values
from lsi.sources.formats.isolation import isolated
from lsi.sources.formats.jsonl import JsonValue
from lsi.sources.formats.seekable import Seekable, seekable
from lsi.sources.opening import ByteFile
from lsi.sources.options import ReadOptions
from lsi.sources.outcomes import Item, Notice, Unavailable
from lsi.sources.tables.documents import check_fields, from_records
from lsi.sources.tables.fields import SourceRecord

if TYPE_CHECKING:
    from pyarrow import RecordBatch

_BATCH_ROWS = 1024
_UNNAMED_INDEX = "__index_level_"  # The row numbers that pandas saves.


class _Batch(NamedTuple):
    """Some rows. ``binary`` names the columns that have bytes which are not text."""

    columns: dict[str, list[JsonValue]]
    binary: set[str]


def read(file: ByteFile, options: ReadOptions) -> Iterator[Item]:
    if not find_spec("pyarrow"):
        yield Unavailable(file.path, str(MissingExtraError("Parquet", "parquet")))
        return
    binary: set[str] = set()
    records = check_fields(enumerate(_records(seekable(file), binary), start=1), options)
    try:
        yield from from_records(file.path, records, options, "row")
    except ImportError as error:
        yield Unavailable(file.path, f"pyarrow cannot be loaded ({error}): install it again")
    if binary:
        names = ", ".join(map(repr, sorted(binary)))
        yield Notice(file.path, f"binary data is left out of {names}")


def _records(file: Seekable, binary: set[str]) -> Iterator[SourceRecord]:
    """``binary`` collects that of every batch."""
    for batch in isolated(_batches, file, size=file.size):
        binary.update(batch.binary)
        for values in zip(*batch.columns.values(), strict=True):
            yield dict(zip(batch.columns, values, strict=True))


def _batches(file: Seekable) -> Iterator[_Batch]:
    import pyarrow
    from pyarrow.parquet import ParquetFile

    try:
        # Each thread, of those that read ahead too, would take a share of the memory allowed.
        with ParquetFile(file.source, pre_buffer=False) as table:
            for number in range(table.num_row_groups):
                group = table.metadata.row_group(number)
                limits.check_size(group.total_byte_size, limits.CONTAINER_SIZE)
            yield from map(_as_json, table.iter_batches(_BATCH_ROWS, use_threads=False))
    except (pyarrow.ArrowException, OSError) as error:
        if isinstance(error, MemoryError):
            raise MemoryError from None  # Arrow's own kind would load it where this is caught.
        if getattr(error, "errno", None):
            raise
        cause = " ".join(str(error).split())[:100]
        raise InputError(f"damaged or encrypted Parquet ({cause}): export it again") from None


def _as_json(rows: "RecordBatch") -> _Batch:
    limits.check_size(rows.nbytes, limits.CONTAINER_SIZE)
    batch = _Batch({}, set())
    for name, column in zip(rows.schema.names, rows.columns, strict=True):
        if not name.startswith(_UNNAMED_INDEX):
            batch.columns[name], has_binary = arrow_values.as_json(column)
            if has_binary:
                batch.binary.add(name)
    return batch
