"""The documents whose record, or whose whole file, has left the sources."""

from typing import NamedTuple

from lsi.storage.draft import Draft
from lsi.storage.rows import FileRow, decode_list, encode
from lsi.sync.admission import Admitted
from lsi.sync.changes import Survey
from lsi.sync.mounts import has_gone


class Departures(NamedTuple):
    pruned: list[str]  # The ids to remove.
    kept: int  # How many have gone but stay in the index.
    file_rows: dict[str, FileRow | None]  # Those that differ from the catalog's. None forgets one.


def find_departures(draft: Draft, survey: Survey, admitted: Admitted, prune: bool) -> Departures:
    """Without ``prune``, a file's row lists the documents that it has lost, for a later run."""
    rows: dict[str, FileRow | None] = {**survey.unchanged, **admitted.rows}
    pruned: list[str] = []
    kept = 0
    for path, earlier_ids in sorted(_earlier_ids(draft, survey, admitted).items()):
        gone = [id_ for id_ in earlier_ids if id_ not in admitted.holders]
        if prune:
            pruned += gone
            gone = []
        kept += len(gone)
        if row := rows.get(path):
            rows[path] = row._replace(gone=encode(gone))
        elif not gone:
            rows[path] = None
    changed = {path: row for path, row in rows.items() if row != survey.known.get(path)}
    return Departures(pruned, kept, changed)


def _earlier_ids(draft: Draft, survey: Survey, admitted: Admitted) -> dict[str, list[str]]:
    """For each file, the ids that have gone unless this run has just read them somewhere."""
    unmet = survey.known.keys() - survey.unchanged.keys() - admitted.rows.keys()
    roots = list(survey.roots)
    deleted = {path for path in unmet if has_gone(path, survey.known[path].mount, roots)}
    read_again = survey.known.keys() & admitted.whole
    ids = {path: draft.ids_from(path) for path in deleted | read_again}
    noted = {path: decode_list(row.gone) for path, row in survey.unchanged.items() if row.gone}
    return ids | noted
