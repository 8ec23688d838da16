"""CSV and TSV, with whichever separator the file turns out to use."""

import csv
import re
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from lsi.errors import InputError
from lsi.sources import limits, tables
from lsi.sources.decoding import STRAY_BYTES, TextFile, is_decoded
from lsi.sources.fields import count_known
from lsi.sources.options import ReadOptions
from lsi.sources.outcomes import STDIN, Item

_DELIMITERS = "\t,;|"
_TITLE_ROWS = 2
_DECLARED = re.compile(r'"?sep=(.)"?\n', re.IGNORECASE)  # Excel's convention.


class _Fit(NamedTuple):
    """How well a delimiter explains a file's first rows. The greater, the better."""

    known_names: int
    is_table: bool
    regularity: float
    columns: int


def recognises(file: TextFile, options: ReadOptions) -> bool:
    """Prose has commas too, so without a suffix to say so it takes a header with field names."""
    piped = file.path == STDIN
    if piped and options.header is not None:
        return True
    top = file.head.lstrip()[:1000].partition("\n")[0]
    if not piped and count_known(re.split(f'[{_DELIMITERS}"]', top), options) < 2:
        return False
    fits = {each: _fit(_whole_rows(file, each), each, options) for each in _DELIMITERS}
    return any(
        fit.is_table
        and (fit.known_names or (delimiter == "\t" and fit.regularity == 1))
        and _explains(file, delimiter, options)
        for delimiter, fit in fits.items()
    )


def read(file: TextFile, options: ReadOptions) -> Iterator[Item]:
    if declared := _DECLARED.match(file.head):
        rows: Iterable[tables.Row] = islice(_rows(file.lines, declared[1]), 1, None)
    else:
        delimiter = max(_DELIMITERS, key=lambda each: _fit(file.head, each, options))
        rows = _rows(file.lines, delimiter)
    return tables.read(file.path, rows, options)


def _whole_rows(file: TextFile, delimiter: str) -> str:
    """The head, which may end within a quoted cell of several lines, up to that cell."""
    head = file.evidence or file.head
    if file.may_go_on and head.count('"') % 2:
        before = head.rpartition(f'{delimiter}"')[0]
        return before + delimiter if "\n" in before else head
    return head


def _explains(file: TextFile, delimiter: str, options: ReadOptions) -> bool:
    """Whether nearly all of the head is one table, so that no prose around it would be lost."""
    head = _whole_rows(file, delimiter)
    parsed = (cells for _, cells in _rows(re.findall(r".*\n|.+", head), delimiter))
    filled = (cells for cells in parsed if isinstance(cells, InputError) or any(cells))
    rows = [
        cells if isinstance(cells, list) else [] for cells in islice(filled, limits.GUESS_LINES)
    ]
    if not rows:
        return False
    start = tables.find_header(rows[: tables.HEADER_SEARCH], options)
    widths = [len(cells) for cells in rows[start:]]
    # What is piped is seldom prose, so there a row with too few or too many cells still counts.
    fitting = sum(n > 1 for n in widths) if file.path == STDIN else widths.count(widths[0])
    return fitting + min(start, _TITLE_ROWS) >= limits.GUESS_SHARE * len(rows)


def _fit(head: str, delimiter: str, options: ReadOptions) -> _Fit:
    parsed = (cells for _, cells in _rows(re.findall(r".*\n|.+", head), delimiter))
    filled = (cells for cells in parsed if isinstance(cells, list) and any(cells))
    rows = list(islice(filled, tables.HEADER_SEARCH))
    if not rows:
        return _Fit(0, False, 0.0, 0)
    header, *body = rows[tables.find_header(rows, options) :]
    regularity = (1 + sum(len(cells) == len(header) for cells in body)) / (1 + len(body))
    is_table = len(header) > 1 and len(body) > 0 and regularity > 0.6
    return _Fit(count_known(header, options), is_table, regularity, len(header))


def _rows(lines: Iterable[str], delimiter: str) -> Iterator[tables.Row]:
    """A stray quote costs its own line: those that it swallowed are read again."""
    csv.field_size_limit(max(csv.field_size_limit(), limits.LINE_LENGTH))
    source, again, taken, number = iter(lines), deque[str](), list[str](), 1

    def feed() -> Iterator[str]:
        while line := again.popleft() if again else next(source, ""):
            taken.append(line)
            yield line

    while True:
        try:
            for cells in csv.reader(
                feed(), delimiter=delimiter, skipinitialspace=True, strict=True
            ):
                yield number, _cleaned(cells)
                number += len(taken)
                taken.clear()
            return
        except csv.Error:
            yield number, _loosely(taken[0], delimiter)
            again.extendleft(reversed(taken[1:]))
            number += 1
            taken.clear()


def _loosely(line: str, delimiter: str) -> tables.Cells | InputError:
    """Tab-separated files seldom quote at all, and typed ones leave text after a closing quote."""
    if delimiter == "\t":
        return _cleaned(line.split("\t"))
    if line.count('"') % 2 or len(line) > limits.LINE_LENGTH:
        return InputError('a quote is never closed: close it, and write any inside it as ""')
    return _cleaned(next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)))


def _cleaned(cells: list[str]) -> tables.Cells | InputError:
    if not all(map(is_decoded, cells)):
        return InputError(STRAY_BYTES)
    return [cell.strip().lstrip("\ufeff") for cell in cells]
