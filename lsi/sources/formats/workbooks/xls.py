"""XLS, the format of Excel 95 to 2003, through calamine."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import groupby, islice
from typing import TYPE_CHECKING, NamedTuple

from lsi.errors import InputError
from lsi.sources.formats.isolation import isolated
from lsi.sources.formats.seekable import Seekable
from lsi.sources.formats.workbooks import number_formats, xls_extras
from lsi.sources.formats.workbooks.sheets import ENCRYPTED, Sheet, Value, as_cell
from lsi.sources.formats.workbooks.xls_extras import Extras
from lsi.sources.tables.rows import Row

if TYPE_CHECKING:
    from python_calamine import CalamineWorkbook

_BATCH_ROWS = 1024


class _Batch(NamedTuple):
    """Some rows of a sheet, or the ``notes`` or ``fault`` after them. Every sheet has a batch."""

    position: int
    name: str
    is_visible: bool
    rows: list[Row]
    notes: Sequence[str] = ()
    fault: InputError | None = None


def sheets(file: Seekable) -> Iterator[Sheet]:
    batches = isolated(_batches, file, size=file.size)
    by_sheet = groupby(batches, lambda batch: (batch.position, batch.name, batch.is_visible))
    for (_, name, is_visible), own in by_sheet:
        notes: list[str] = []
        yield Sheet(name, is_visible, _joined(own, notes), notes)


def _joined(batches: Iterator[_Batch], notes: list[str]) -> Iterator[Row]:
    for batch in batches:
        if batch.fault:
            raise batch.fault
        yield from batch.rows
        notes += batch.notes


def _batches(file: Seekable) -> Iterator[_Batch]:
    """Given a path, calamine can tell why a file fails, as it then knows the format."""
    import python_calamine as calamine

    with _explained():
        book = calamine.load_workbook(file.source)
    records = xls_extras.Workbook(file.read())
    with book:
        for position, sheet in enumerate(book.sheets_metadata):
            if sheet.typ == calamine.SheetTypeEnum.WorkSheet:
                is_visible = sheet.visible == calamine.SheetVisibleEnum.Visible
                first = _Batch(position, sheet.name, is_visible, [])
                yield first
                if is_visible:
                    yield from _further_batches(book, first, records.extras(position))


def _further_batches(book: "CalamineWorkbook", first: _Batch, extras: Extras) -> Iterator[_Batch]:
    rows = _rows(book, first.position, extras)
    try:
        while some := list(islice(rows, _BATCH_ROWS)):
            yield first._replace(rows=some)
        yield first._replace(notes=extras.notes)
    except InputError as fault:
        yield first._replace(fault=fault)


def _rows(book: "CalamineWorkbook", position: int, extras: Extras) -> Iterator[Row]:
    with _explained():
        sheet = book.get_sheet_by_index(position)
        if sheet.start is None:
            return
        # Rows come from the top of the sheet, but cells only from the first column that is used.
        _, first_column = sheet.start
        for row, values in enumerate(sheet.iter_rows()):
            if values.count("") < len(values):
                cells: list[Value] = [*[""] * first_column, *values]
                if extras.paddings:
                    _pad(cells, row, extras)
                yield Row(row + 1, list(map(as_cell, cells)))


def _pad(cells: list[Value], row: int, extras: Extras) -> None:
    for column, cell in enumerate(cells):
        if isinstance(cell, int | float) and not isinstance(cell, bool):
            cells[column] = number_formats.meaning(cell, extras.paddings.get((row, column)))


@contextmanager
def _explained() -> Iterator[None]:
    import python_calamine as calamine

    try:
        yield
    except calamine.PasswordError:
        raise InputError(ENCRYPTED) from None
    except BaseException as error:
        # A panic in Rust is no Exception, and its class cannot be imported.
        is_panic = type(error).__name__ == "PanicException"
        if not is_panic and not isinstance(error, calamine.CalamineError):
            raise
        cause = " ".join(str(error).split())[:100]
        raise InputError(f"damaged, or in too old a format ({cause}): save it as .xlsx") from None
