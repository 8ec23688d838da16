"""A progress bar on a terminal, and nothing anywhere else."""

import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from lsi.records import Progress


@contextmanager
def progress_bar(delay: float = 0) -> Iterator[Progress | None]:
    """The bar appears with the first news after ``delay`` seconds, and is wiped at the end."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich import progress as rich
    from rich.console import Console

    bar = rich.Progress(
        rich.TextColumn("{task.description}"),
        rich.BarColumn(),
        rich.TaskProgressColumn(),
        rich.TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
    )
    tasks: dict[str, rich.TaskID] = {}
    started = time.monotonic()

    def show(stage: str, share: float | None) -> None:
        if time.monotonic() - started < delay:
            return
        if not tasks:
            shown.enter_context(bar)
        if stage not in tasks:
            for task in tasks.values():
                bar.update(task, total=1, completed=1)
            tasks[stage] = bar.add_task(stage, total=None if share is None else 1)
        bar.update(tasks[stage], completed=share)

    with ExitStack() as shown:
        yield show
