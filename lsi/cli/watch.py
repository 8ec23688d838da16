"""Running a write again and again."""

import time
from collections.abc import Callable
from contextlib import suppress

from lsi.cli.output import note
from lsi.errors import LsiError
from lsi.records import Report


def watch(first: Report, run: Callable[[], Report], show: Callable[[Report], None]) -> None:
    """Poll until Ctrl-C, showing only news.

    A run over unchanged files costs one ``stat`` each, and unlike file events it also works on
    network disks. Pauses keep those runs under a tenth of the time.
    """
    note("Watching for changes; Ctrl-C stops.")
    standing: object = (first.skipped, first.gone)
    pause = 1.0
    with suppress(KeyboardInterrupt):
        while True:
            time.sleep(pause)
            try:
                report = run()
            except LsiError as error:  # A folder may be away for a while, or the index busy.
                if standing != (standing := str(error)):
                    note(f"error: {error}")
                continue
            if (
                standing != (standing := (report.skipped, report.gone))
                or report.steps
                or report.removed
            ):
                show(report)
            else:
                pause = max(1.0, 10 * report.seconds)
