"""CSV and TSV, with whichever separator the file turns out to use."""

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from lsi.errors import InputError
from lsi.sources import limits
from lsi.sources.encoding.decoding import TextFile
from lsi.sources.options import ReadOptions
from lsi.sources.outcomes import STDIN, Item
from lsi.sources.tables.fields import count_known
from lsi.sources.tables.headers import HEADER_SEARCH, Cells, find_header
from lsi.sources.tables.rows import Row, from_rows

_DELIMITERS = "\t,;|"
_TITLE_ROWS = 2
_DECLARED = re.compile(r'"?sep=(?P<delimiter>.)"?\n', re.IGNORECASE)  # Excel's convention.


class _Fit(NamedTuple):
    """How well a delimiter explains a file's first rows. The greater, the better."""

    known_names: int
    is_table: bool
    regularity: float
    columns: int


def recognises(file: TextFile, options: ReadOptions) -> bool:
    """Prose has commas too, so without a suffix to say so it takes a header with field names."""
    if file.path == STDIN:
        if options.header is not None:
            return True
    elif not _starts_with_field_names(file.head, options):
        return False
    fits = {each: _fit(_whole_rows(file, each), each, options) for each in _DELIMITERS}
    for delimiter, fit in fits.items():
        regular_tabs = delimiter == "\t" and fit.regularity == 1
        convincing = fit.is_table and (fit.known_names > 0 or regular_tabs)
        if convincing and _is_mostly_table(file, delimiter, options):
            return True
    return False


def read(file: TextFile, options: ReadOptions) -> Iterator[Item]:
    if declared := _DECLARED.match(file.head):
        rows = _rows(file.lines, declared["delimiter"])
        rows = islice(rows, 1, None)  # The declaration is no part of the table.
    else:
        delimiter = max(_DELIMITERS, key=lambda each: _fit(file.head, each, options))
        rows = _rows(file.lines, delimiter)
    return from_rows(file.path, rows, options)


def _starts_with_field_names(head: str, options: ReadOptions) -> bool:
    first_line, _, _ = head.lstrip()[:1000].partition("\n")
    names = re.split(f'[{_DELIMITERS}"]', first_line)
    return count_known(names, options) >= 2


def _whole_rows(file: TextFile, delimiter: str) -> str:
    """The head, which may end within a quoted cell of several lines, up to that cell."""
    head = file.head_lines or file.head
    if file.head_may_be_partial and head.count('"') % 2:
        before, _, _ = head.rpartition(f'{delimiter}"')
        return before + delimiter if "\n" in before else head
    return head


def _is_mostly_table(file: TextFile, delimiter: str, options: ReadOptions) -> bool:
    """Whether nearly all of the head is one table, so that no prose around it would be lost."""
    parsed = _parse_head(_whole_rows(file, delimiter), delimiter)
    filled = (cells for cells in parsed if isinstance(cells, InputError) or any(cells))
    first = islice(filled, limits.GUESS_LINES)
    rows = [[] if isinstance(cells, InputError) else cells for cells in first]
    if not rows:
        return False
    start = find_header(rows[:HEADER_SEARCH], options)
    widths = [len(cells) for cells in rows[start:]]
    # What is piped is seldom prose, so there a row with too few or too many cells still counts.
    piped = file.path == STDIN
    fitting = sum(width > 1 for width in widths) if piped else widths.count(widths[0])
    titles = min(start, _TITLE_ROWS)
    return fitting + titles >= limits.GUESS_SHARE * len(rows)


def _fit(head: str, delimiter: str, options: ReadOptions) -> _Fit:
    parsed = _parse_head(head, delimiter)
    filled = (cells for cells in parsed if not isinstance(cells, InputError) and any(cells))
    rows = list(islice(filled, HEADER_SEARCH))
    if not rows:
        return _Fit(known_names=0, is_table=False, regularity=0.0, columns=0)
    header, *body = rows[find_header(rows, options) :]
    as_wide_as_header = sum(len(cells) == len(header) for cells in body)
    regularity = (1 + as_wide_as_header) / (1 + len(body))
    is_table = len(header) > 1 and len(body) > 0 and regularity > 0.6
    return _Fit(count_known(header, options), is_table, regularity, len(header))


def _parse_head(head: str, delimiter: str) -> Iterator[Cells | InputError]:
    lines = re.findall(r".*\n|.+", head)
    return (row.cells for row in _rows(lines, delimiter))


def _rows(lines: Iterable[str], delimiter: str) -> Iterator[Row]:
    """A stray quote costs its own line: those that it swallowed are read again.

    Any of those that opens a quote would run into the same fault, so each is read alone. Only the
    last, where the fault showed, may start a row of several lines.
    """
    csv.field_size_limit(max(csv.field_size_limit(), limits.LINE_LENGTH))
    unread = iter(lines)
    to_reread: list[str] = []
    row_lines: list[str] = []  # What the parser has taken for the present row.
    number = 1

    def feed() -> Iterator[str]:
        while line := to_reread.pop() if to_reread else next(unread, ""):
            row_lines.append(line)
            yield line

    while True:
        reader = csv.reader(feed(), delimiter=delimiter, skipinitialspace=True, strict=True)
        try:
            for cells in reader:
                yield Row(number, _cleaned(cells))
                number += len(row_lines)
                row_lines.clear()
            return
        except csv.Error:
            if len(row_lines) > 1:
                to_reread.append(row_lines.pop())
            for line in row_lines:
                yield Row(number, _parse_alone(line, delimiter))
                number += 1
            row_lines.clear()


def _parse_alone(line: str, delimiter: str) -> Cells | InputError:
    reader = csv.reader([line], delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        return _cleaned(next(reader))
    except csv.Error:
        return _parse_leniently(line, delimiter)


def _parse_leniently(line: str, delimiter: str) -> Cells | InputError:
    """Tab-separated files seldom quote at all, and typed ones leave text after a closing quote."""
    if delimiter == "\t":
        return _cleaned(line.split("\t"))
    if line.count('"') % 2 or len(line) > limits.LINE_LENGTH:
        return InputError('a quote is never closed: close it, and write any inside it as ""')
    return _cleaned(next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)))


def _cleaned(cells: list[str]) -> Cells:
    return [cell.strip().lstrip("\ufeff") for cell in cells]
