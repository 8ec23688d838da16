"""Telling what is skipped for the first time from what an earlier run has reported already."""

from collections.abc import Iterator

from lsi.records import Report, Skipped
from lsi.storage.draft import Draft
from lsi.storage.rows import decode_list, decode_options
from lsi.sync.changes import Survey


def put_old_skips_last(draft: Draft, survey: Survey, report: Report) -> None:
    if report.skipped:
        old = set(_old_skips(draft, survey))
        report.skipped.sort(key=old.__contains__)
        report.skipped_before = sum(skipped in old for skipped in report.skipped)


def _old_skips(draft: Draft, survey: Survey) -> Iterator[Skipped]:
    """A file that was edited, and still fails in the same way, is news."""
    now = {file.path: (file.size, file.mtime_ns) for file, _ in survey.changed}
    for path, row in survey.known.items():
        if row.skipped and now.get(path) in (None, (row.size, row.mtime_ns)):
            yield from (Skipped(path, reason) for reason in decode_list(row.skipped))
    for source in draft.store.catalog.sources():
        yield from (Skipped(*pair) for pair in decode_options(source.skipped).items())
