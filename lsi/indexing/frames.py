"""The rows of pandas, Polars and Arrow tables, which are told by their methods alone."""

import math
from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from typing import Any

_ROWS_AT_ONCE = 10_000


def rows_of(table: Any) -> Iterator[dict[str, Any]] | None:
    """None for anything else. A missing value is no metadata, and a missing text is empty."""
    rows: Iterable[dict[Any, Any]]
    if hasattr(table, "iloc") and hasattr(table, "columns"):
        rows = _of_pandas(table)
    elif hasattr(table, "iter_rows") and hasattr(table, "schema"):
        rows = table.iter_rows(named=True)
    elif hasattr(table, "to_pylist") and hasattr(table, "schema"):
        starts = range(0, len(table), _ROWS_AT_ONCE)
        rows = (row for start in starts for row in table.slice(start, _ROWS_AT_ONCE).to_pylist())
    else:
        return None
    return map(_without_missing, rows)


def _of_pandas(frame: Any) -> Iterator[dict[Any, Any]]:
    if "id" not in frame.columns and "id" in frame.index.names:
        frame = frame.reset_index("id")
    for start in range(0, len(frame), _ROWS_AT_ONCE):
        piece = frame.iloc[start : start + _ROWS_AT_ONCE]
        yield from piece.astype(object).where(piece.notna(), None).to_dict("records")


def _without_missing(row: dict[Any, Any]) -> dict[str, Any]:
    present = {str(name): _plain(value) for name, value in row.items() if not _is_missing(value)}
    if isinstance(id_ := present.get("id"), float) and id_.is_integer() and abs(id_) < 2**53:
        present["id"] = int(id_)  # One gap turns a column of integers into floats.
    return {"text": "", **present} if "text" in row else present


def _is_missing(value: object) -> bool:
    return value is None or (isinstance(value, float) and math.isnan(value))


def _plain(value: object) -> object:
    """JSON has no durations, periods or intervals."""
    is_of_pandas = type(value).__module__.startswith("pandas") and not isinstance(value, date)
    return str(value) if is_of_pandas or isinstance(value, timedelta) else value
