"""Files of relevance judgments, in the layouts of TREC, BEIR and SMART."""

import os
from contextlib import suppress
from pathlib import Path

from lsi.errors import InputError
from lsi.evaluation.parsing import QUERY_ID, Line, open_strictly, split_lines

Judgments = dict[str, dict[str, int]]

_HEADINGS = (
    f"{QUERY_ID}|query|topic",
    "(corpus|doc|document)(id|no)?",
    "score|grade|rel|relevance|label",
)
_LAYOUTS = "write 'query 0 document grade', 'query document grade' or 'query document'"


def read_judgments(path: str | os.PathLike[str]) -> Judgments:
    """Grades by query and document. A grade of 1 or more is relevant; a missing one is 1."""
    judgments: Judgments = {}
    with open_strictly(Path(path)) as file:
        table = _table(list(file.lines))
        for number, cells in _without_padding(table):
            query, document, grade = _judgment(number, cells)
            grades = judgments.setdefault(query, {})
            if grades.setdefault(document, grade) != grade:
                raise InputError(f"line {number} grades {document!r} a second way: keep one")
    return judgments


def _table(lines: list[str]) -> list[Line]:
    """Split at the first delimiter that fits. Tabs come first, since they let ids hold spaces."""
    for delimiter in ("\t", None, ",", ";"):
        table = split_lines(lines, delimiter, _HEADINGS)
        widths = {len(line.cells) for line in table}
        # CISI has a space between query and document, and tabs after them.
        space_in_query = any(" " in line.cells[0] for line in table)
        if widths in ({2}, {3}, {4}) and not space_in_query:
            return table
    table = split_lines(lines, None, _HEADINGS)
    if not table:
        raise InputError(f"holds no judgments: {_LAYOUTS} on each line")
    width = len(table[0].cells)
    misfits = (line.number for line in table if len(line.cells) != width or width not in (2, 3, 4))
    odd = next(misfits, 1)
    raise InputError(f"line {odd} has the wrong number of columns: {_LAYOUTS} throughout")


def _without_padding(table: list[Line]) -> list[Line]:
    """SMART's ``query document 0 0.0`` is as wide as TREC's layout, but ends in zeros only."""
    if all(map(_is_padded, table)):
        return [Line(line.number, line.cells[:2]) for line in table]
    return table


def _is_padded(line: Line) -> bool:
    return len(line.cells) == 4 and not "".join(line.cells[2:]).strip("0.")


def _judgment(number: int, cells: list[str]) -> tuple[str, str, int]:
    if len(cells) == 2:
        cells = [*cells, "1"]
    query, *_, document, grade = cells
    with suppress(ValueError):
        if query and document and float(grade).is_integer():
            return query, document, int(float(grade))
    raise InputError(f"line {number} needs two ids and a whole-number grade: {_LAYOUTS}")
