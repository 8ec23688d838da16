"""Files of relevance judgments, in the layouts of TREC, BEIR and SMART."""

import os
from contextlib import suppress
from pathlib import Path

from lsi.errors import InputError
from lsi.evaluation.tables import QUERY_ID, Row, opened, rows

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
    with opened(Path(path)) as file:
        table = _table(list(file.lines))
        for number, cells in _without_padding(table):
            query, document, grade = _judgment(number, cells)
            if judgments.setdefault(query, {}).setdefault(document, grade) != grade:
                raise InputError(f"line {number} grades {document!r} a second way: keep one")
    return judgments


def _table(lines: list[str]) -> list[Row]:
    """Split at the first delimiter that fits. Tabs come first, since they let ids hold spaces."""
    for delimiter in ("\t", None, ",", ";"):
        table = rows(lines, delimiter, _HEADINGS)
        widths = {len(cells) for _, cells in table}
        # CISI has a space between query and document, and tabs after them.
        if widths in ({2}, {3}, {4}) and not any(" " in cells[0] for _, cells in table):
            return table
    table = rows(lines, None, _HEADINGS)
    if not table:
        raise InputError(f"holds no judgments: {_LAYOUTS} on each line")
    width = len(table[0][1])
    odd = next((n for n, cells in table if len(cells) != width or width not in (2, 3, 4)), 1)
    raise InputError(f"line {odd} has the wrong number of columns: {_LAYOUTS} throughout")


def _without_padding(table: list[Row]) -> list[Row]:
    """SMART's ``query document 0 0.0`` is as wide as TREC's layout, but ends in zeros only."""
    if all(len(cells) == 4 and not "".join(cells[2:]).strip("0.") for _, cells in table):
        return [(number, cells[:2]) for number, cells in table]
    return table


def _judgment(number: int, cells: list[str]) -> tuple[str, str, int]:
    query, *_, document, grade = [*cells, "1"] if len(cells) == 2 else cells
    with suppress(ValueError):
        if query and document and float(grade).is_integer():
            return query, document, int(float(grade))
    raise InputError(f"line {number} needs two ids and a whole-number grade: {_LAYOUTS}")
