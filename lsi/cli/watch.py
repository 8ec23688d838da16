"""Running a write again and again."""

import time
from collections.abc import Callable
from contextlib import suppress

from lsi.cli.output import note
from lsi.errors import LsiError
from lsi.records import Report, Skipped


def watch(first: Report, run: Callable[[], Report], show: Callable[[Report], None]) -> None:
    """Poll until Ctrl-C, showing only news.

    A run over unchanged files costs one ``stat`` each, and unlike file events it also works on
    network disks. Pauses keep those runs under a tenth of the time.
    """
    note("Watching for changes; Ctrl-C stops.")
    # A problem that lasts is shown once, when it starts.
    last_problems = _problems(first)
    last_error: str | None = None
    pause = 1.0
    with suppress(KeyboardInterrupt):
        while True:
            time.sleep(pause)
            try:
                report = run()
            except LsiError as error:  # A folder may be away for a while, or the index busy.
                if str(error) != last_error:
                    note(f"error: {error}")
                last_error = str(error)
                continue
            recovered = last_error is not None
            index_changed = bool(report.added or report.replaced or report.moved or report.removed)
            if recovered or index_changed or _problems(report) != last_problems:
                show(report)
            else:
                pause = max(1.0, 10 * report.seconds)
            last_problems = _problems(report)
            last_error = None


def _problems(report: Report) -> tuple[set[Skipped], int]:
    return set(report.skipped), report.gone
